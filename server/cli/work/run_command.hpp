#pragma once

#include "server/cli/listing/command.hpp"

namespace lzwd {

// Ends the process if all went well, and else returns the exit status. Throws UsageError.
[[nodiscard]] int run_command(const Command& command);

}  // namespace lzwd
