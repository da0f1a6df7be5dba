#pragma once

#include "server/cli/files/output_folders.hpp"
#include "server/cli/listing/command.hpp"
#include "server/cli/listing/file_task.hpp"

namespace lzwd {

// Why a task is refused, if another one has written the result of the same name.
[[nodiscard]] std::string clash_with_other_result(const FileTask& task);

// Looks at each task's input, and at what lies where its result is to go. It refuses a task whose result would replace
// an input or another result, skips those that are done, notes what -f may replace, and creates the folders.
void check_outputs(const Command& command, FileList& list, OutputFolders& folders);

}  // namespace lzwd
