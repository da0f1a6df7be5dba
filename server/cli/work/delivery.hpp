#pragma once

#include "server/cli/files/input_file.hpp"
#include "server/cli/files/output_file.hpp"
#include "server/cli/files/output_folders.hpp"
#include "server/cli/listing/command.hpp"
#include "server/cli/listing/file_task.hpp"

namespace lzwd {

// `input` is where the task's input is, and `access` is what the result is to get.
[[nodiscard]] std::shared_ptr<OutputFile> open_output(const Command& command, const FileTask& task,
                                                      const Location& input, const FileAccess& access);

// Completes a result that leaves its inputs alone: it gets `access` and its name, or its stream is closed.
void deliver(const Command& command, const FileTask& task, OutputFile& output, const FileAccess& access,
             OutputFolders& folders);

// Decides what becomes of one input and its result, by the rules of --rm and --in-place, and has commit.hpp do it.
class Delivery {
 public:
  // Make it before the input is read, since it notes what the input holds.
  Delivery(const Command& command, const FileTask& task, const Location& place, InputFile& input,
           OutputFolders& folders);

  [[nodiscard]] std::shared_ptr<OutputFile> open() const { return open_output(command_, task_, place_, access_); }
  // Sets the result's fate. `holds_same_data` reads the result back and compares it with the input.
  void finish(OutputFile& output, FileResult& result, const std::function<bool()>& holds_same_data);

 private:
  [[nodiscard]] std::string reason_to_keep(OutputFile& output, const Outcome& outcome) const;
  void check_untouched(const Location& file) const;
  void replace_input(NewFile& file, const VerifiedResult& result);
  FileResult::Fate replace_with_new_name(NewFile& file, const VerifiedResult& result);

  const Command& command_;
  const FileTask& task_;
  const Location& place_;  // Where the input is.
  InputFile& input_;
  OutputFolders& folders_;
  FileAccess access_;
  std::optional<Snapshot> read_;  // What the input held, if it may be destroyed.
};

}  // namespace lzwd
