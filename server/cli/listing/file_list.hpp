// Which files a command works on, and where each result goes.
#pragma once

#include "server/cli/files/output_folders.hpp"
#include "server/cli/listing/command.hpp"
#include "server/cli/listing/file_task.hpp"

namespace lzwd {

// The list is complete before any result is written, so that none is taken for an input. The results' folders exist by
// then.
[[nodiscard]] FileList list_files(const Command& command, OutputFolders& folders);

}  // namespace lzwd
