#pragma once

#include "proto/body/plan.hpp"
#include "server/cli/work/delivery.hpp"
#include "server/cli/work/machine_share.hpp"
#include "server/system/dictionary_folder.hpp"
#include "server/system/spool_file.hpp"

namespace lzwd {

// Reads a file, has the library's coders do what the command asks, and writes. Several threads may call it at once.
class FileRunner {
 public:
  FileRunner(const Command& command, OutputFolders& folders, MachineShare& machine,
             std::atomic<std::uint64_t>& progress);

  [[nodiscard]] FileResult run(const FileTask& task);

  // The two halves of that work, with no delivery. The first does what the command asks.
  Outcome transform(InputFile& input, OutputFile& output);
  [[nodiscard]] FileReport decode_images(const Source& file);

 private:
  Outcome run_stream(Plan plan, Buffer chunk, InputFile& input, OutputFile& output, bool is_large);
  FileReport run_whole_file(const CodecRequest& request, const Source& file, OutputFile& output);
  [[nodiscard]] bool holds_same_data(const InputFile& input, const OutputFile& output, const Outcome& outcome);

  const Command& command_;
  OutputFolders& folders_;
  MachineShare& machine_;
  std::atomic<std::uint64_t>& progress_;
  SpoolFolder spool_folder_;
  DictionaryFolder dictionaries_;
  CodecRequest request_;
};

}  // namespace lzwd
