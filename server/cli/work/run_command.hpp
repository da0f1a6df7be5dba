#pragma once

#include "server/cli/listing/command.hpp"

namespace lzwd {

// Ends the process, with the command's exit status. Throws UsageError.
[[noreturn]] void run_command(const Command& command);

}  // namespace lzwd
