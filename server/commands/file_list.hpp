// Which files a command works on, and where each result goes.
#pragma once

#include "server/commands/command.hpp"
#include "server/commands/file_task.hpp"
#include "server/files/output_folders.hpp"

namespace lzwd {

// The list is complete before any result is written, so that none is taken for an input. The results' folders exist by
// then.
[[nodiscard]] FileList list_files(const Command& command, OutputFolders& folders);

}  // namespace lzwd
