#include "server/commands/train_command.hpp"

#include "proto/body/trainer.hpp"

namespace lzwd {

FileResult train(const Command& command, const FileTask& task, std::atomic<std::uint64_t>& progress) {
  const auto start = std::chrono::steady_clock::now();
  OutputFile output(task.output, command);
  Trainer trainer(command.request.dictionary_size);
  FileResult result;
  FileAccess access;  // A dictionary holds parts of its samples, so it must be as private as any of them.
  for (const std::filesystem::path& path : task.samples) {
    Buffer bytes;
    try {
      InputFile input(path, progress);
      access.restrict_to(input.access());
      while (bytes.size() <= Trainer::max_bytes && input.read_more(bytes, bytes.size() + 64 * KiB)) continue;
    } catch (const std::system_error& error) {
      throw std::runtime_error(path.string() + " cannot be read: " + error.code().message());
    }
    result.input_bytes += bytes.size();
    if (task.samples.size() > 1 && !command.lines) {
      trainer.add_sample(bytes.view());
    } else {
      bytes.append(as_bytes("\n"));
      drain(trainer, bytes.view(), false, [](ByteView) {});
    }
  }
  drain(trainer, {}, true, [&output](ByteView bytes) { output.append(bytes); });
  if (!output.is_stream()) access.apply_to(output.descriptor());
  output.commit(false);
  result.output_bytes = output.size();
  result.outcome = {.training = trainer.training(), .elapsed = std::chrono::steady_clock::now() - start};
  return result;
}

}  // namespace lzwd
