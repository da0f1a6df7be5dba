#include "server/commands/run_command.hpp"

#include <unistd.h>

#include "server/commands/console.hpp"
#include "server/commands/train_command.hpp"
#include "server/config/allocation.hpp"
#include "server/config/process.hpp"

namespace lzwd {
namespace {

void check_terminals(const Command& command) {
  if (command.force) return;
  if (command.to_descriptor() && command.request.operation != Operation::decompress &&
      isatty(command.descriptor) != 0) {
    throw UsageError("compressed data is not written to a terminal. Use -o, a pipe, or -f");
  }
  if (command.inputs[0] == "-" && (command.request.decode || command.request.rewrite) && isatty(STDIN_FILENO) != 0) {
    throw UsageError("compressed data is not read from a terminal. Name a file, or use -f");
  }
}

}  // namespace

int run_command(const Command& command) {
  check_terminals(command);
  OutputFile::clean_up_on_signals();
  const FileList files = list_files(command);
  const bool in_order = command.to_descriptor() || std::ranges::any_of(files.tasks, [&](const FileTask& task) {
                          return task.output == command.output;
                        });
  const bool joinable = command.request.encode ? !target_of(*command.request.encode).magics.empty() &&
                                                     target_of(*command.request.encode).algorithm != "lzw"
                                               : !command.request.rewrite;
  if (command.to_descriptor() && files.tasks.size() > 1 && !joinable) {
    throw UsageError("results in this format cannot be read back once they are joined, so -c takes one file");
  }
  const auto callers = static_cast<unsigned>(
      in_order || files.tasks.size() < 2 ? 1 : std::min<std::size_t>(command.worker_count(), files.tasks.size()));
  if (files.tasks.size() > 1) prepare_for_long_command();

  Console console(command, files);
  FileRunner runner(command, callers, console.progress());
  std::atomic<std::size_t> next = 0;
  const auto take_files = [&] {
    const ThreadCache cache;
    for (std::size_t i = next++; i < files.tasks.size(); i = next++) {
      try {
        const FileTask& task = files.tasks[i];
        if (!task.refusal.empty()) throw std::runtime_error(task.refusal);
        console.report(task, command.request.operation == Operation::train ? train(command, task, console.progress())
                                                                           : runner.run(task));
      } catch (const std::exception& failure) {
        console.report(files.tasks[i], failure);
      }
    }
  };
  std::vector<std::jthread> others;
  while (others.size() + 1 < callers) others.emplace_back(take_files);
  take_files();
  others.clear();
  // Children come first, since a parent may lose the right to be entered.
  std::for_each(files.new_folders.rbegin(), files.new_folders.rend(), [](const NewFolder& folder) { folder.finish(); });
  const int status = console.finish();
  // After a failure, the pool must first let go of any hidden file.
  if (status == 0) std::_Exit(0);
  return status;
}

}  // namespace lzwd
