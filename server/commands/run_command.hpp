#pragma once

#include "server/commands/command_line.hpp"

namespace lzwd {

// Returns the exit status. Throws UsageError.
[[nodiscard]] int run_command(const Command& command);

}  // namespace lzwd
