#pragma once

#include "server/commands/command.hpp"
#include "server/commands/file_task.hpp"
#include "server/files/input_file.hpp"
#include "server/files/output_file.hpp"
#include "server/files/output_folders.hpp"

namespace lzwd {

[[nodiscard]] std::shared_ptr<OutputFile> open_output(const Command& command, const FileTask& task);

// Completes a result that leaves its inputs alone: it gets `access` and its name, or its stream is closed.
void deliver(const FileTask& task, OutputFile& output, const FileAccess& access);

// Decides what becomes of one input and its result, by the rules of --rm and --in-place, and has commit.hpp do it.
class Delivery {
 public:
  // Make it before the input is read, since it notes what the input holds.
  Delivery(const Command& command, const FileTask& task, InputFile& input, OutputFolders& folders);

  // Sets the result's fate. `holds_same_data` reads the result back and compares it with the input.
  void finish(OutputFile& output, FileResult& result, const std::function<bool()>& holds_same_data);

 private:
  [[nodiscard]] std::string reason_to_keep(OutputFile& output, const Outcome& outcome) const;
  [[nodiscard]] VerifiedResult verified(NewFile& file, const std::function<bool()>& holds_same_data) const;
  void check_untouched(const std::string& path) const;
  void replace_input(NewFile& file, const VerifiedResult& result);
  FileResult::Fate replace_with_new_name(NewFile& file, const VerifiedResult& result);

  const Command& command_;
  const FileTask& task_;
  InputFile& input_;
  OutputFolders& folders_;
  std::optional<Snapshot> read_;  // What the input held, if it may be destroyed.
};

}  // namespace lzwd
