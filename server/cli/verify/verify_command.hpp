#pragma once

#include "server/cli/listing/command.hpp"

namespace lzwd {

// Returns the exit status.
[[nodiscard]] int run_verify(const Command& command);

}  // namespace lzwd
