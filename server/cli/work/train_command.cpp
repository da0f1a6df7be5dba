#include "server/cli/work/train_command.hpp"

#include "proto/body/trainer.hpp"

namespace lzwd {

FileResult train(const Command& command, const FileTask& task, OutputFolders& folders,
                 std::atomic<std::uint64_t>& progress) {
  const auto start = std::chrono::steady_clock::now();
  std::size_t file_number = 0;
  Trainer trainer(command.request, [&file_number] { return file_number; });
  FileResult result;
  FileAccess access;  // A dictionary holds parts of its samples, so it must be as private as any of them.
  for (const FileTask& sample : task.samples) {
    try {
      InputFile input(Location(sample.input, sample.real_folder), progress);
      access.restrict_to(input.access());
      ++file_number;
      for (Buffer chunk; !input.has_ended(); chunk.clear()) {
        input.read_some(chunk, 64 * KiB);
        drain(trainer, chunk.view(), false, [](ByteView) {});
      }
      result.input_bytes += input.bytes_read();
    } catch (const std::system_error& error) {
      throw std::runtime_error(sample.input + " cannot be read: " + error.code().message());
    }
  }
  const std::shared_ptr<OutputFile> output = open_output(command, task, Location(task.input), access);
  drain(trainer, {}, true, [&output](ByteView bytes) { output->append(bytes); });
  deliver(command, task, *output, access, folders);
  result.output_bytes = output->size();
  trainer.add_to(result.outcome);
  result.outcome.elapsed = std::chrono::steady_clock::now() - start;
  return result;
}

}  // namespace lzwd
