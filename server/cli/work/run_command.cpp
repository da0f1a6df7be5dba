#include "server/cli/work/run_command.hpp"

#include <fcntl.h>

#include "server/cli/listing/file_list.hpp"
#include "server/cli/listing/folder_walk.hpp"
#include "server/cli/listing/output_check.hpp"
#include "server/cli/work/console.hpp"
#include "server/cli/work/file_runner.hpp"
#include "server/cli/work/train_command.hpp"

namespace lzwd {
namespace {

void check_descriptors(const Command& command) {
  // A file that lzwd opens could get the number of a closed one.
  if (command.to_descriptor() && fcntl(command.descriptor, F_GETFD) < 0) fail_to_write("");
  if (command.force || command.allows_terminal) return;
  if (command.to_descriptor() && command.request.operation != Operation::decompress &&
      isatty(command.descriptor) != 0) {
    throw UsageError("compressed data is not written to a terminal. Use -o, a pipe, or -f");
  }
  if (command.inputs[0] == "-" && (command.request.decode || command.request.rewrite) && isatty(STDIN_FILENO) != 0) {
    throw UsageError("compressed data is not read from a terminal. Name a file, or use -f");
  }
}

// Whether several results, one after the other, can be read back as one.
bool is_joinable(CodecRequest request, const FileList& files) {
  // A TIFF file is decompressed to a TIFF file.
  for (const FileTask& task : files.tasks) take_as_whole_file(request, as_bytes(head_of(task.input).value_or("")));
  if (!request.encode) return !request.rewrite;
  const FormatInfo& format = target_of(*request.encode);
  return !format.magics.empty() && format.algorithm != "lzw";
}

// Whether the results go one after the other to a pipe, a device or a descriptor.
bool writes_in_order(const Command& command, const FileList& files) {
  return command.to_descriptor() ||
         std::ranges::any_of(files.tasks, [](const FileTask& task) { return task.stream != nullptr; });
}

void check_joining(const Command& command, const FileList& files) {
  if (files.tasks.size() < 2 || !writes_in_order(command, files)) return;
  if (command.output && without_links(*command.output) == "/dev/null") return;  // Nobody reads these back.
  if (is_joinable(command.request, files)) return;
  throw UsageError("results in this format cannot be read back once they are joined, so " +
                   command.output.value_or("-c") + " takes one file");
}

// False if it failed.
bool run_task(const Command& command, const FileTask& task, FileRunner& runner, OutputFolders& folders,
              Console& console) try {
  if (!task.refusal.empty()) throw std::runtime_error(task.refusal);
  const bool trains = command.request.operation == Operation::train;
  console.report(task, trains ? train(command, task, folders, console.progress()) : runner.run(task));
  return true;
} catch (const std::exception& failure) {
  // Bad data is no failure of a file that --skip-existing would have skipped but for --rm.
  if (task.result_exists && dynamic_cast<const Error*>(&failure) != nullptr) {
    console.report(task, FileResult{.outcome = {}, .fate = FileResult::Fate::skipped});
  } else {
    console.report(task, failure);
  }
  return false;
}

void run_with_rivals(const Command& command, const FileTask& task, FileRunner& runner, OutputFolders& folders,
                     Console& console) {
  bool is_written = run_task(command, task, runner, folders, console);
  for (const FileTask& rival : task.rivals) {
    if (is_written) {
      console.report(rival, std::runtime_error(clash_with_other_result(rival)));
    } else {
      is_written = run_task(command, rival, runner, folders, console);
    }
  }
}

}  // namespace

void run_command(const Command& command) {
  check_descriptors(command);
  clean_up_on_stop_signals();
  OutputFolders folders;
  const FileList files = list_files(command, folders);
  check_joining(command, files);
  MachineShare machine(command, files.tasks.size(), writes_in_order(command, files) ? 1 : files.tasks.size());
  Console console(command, files);
  FileRunner runner(command, folders, machine, console.progress());
  machine.for_each_file(
      [&](std::size_t index) { run_with_rivals(command, files.tasks[index], runner, folders, console); });
  folders.finish();
  const int status = console.finish();
  std::_Exit(status);  // Freeing everything would take as long as a small file does.
}

}  // namespace lzwd
