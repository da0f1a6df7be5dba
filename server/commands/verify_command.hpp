#pragma once

#include "server/commands/command_line.hpp"

namespace lzwd {

// Returns the exit status.
[[nodiscard]] int run_verify(const Command& command);

}  // namespace lzwd
