#pragma once

#include "server/cli/listing/command.hpp"

namespace lzwd {

// Reads the flags of lzwd verify, whose request is to decompress and write nothing. Empty if it has answered --help.
// Throws UsageError.
[[nodiscard]] std::optional<Command> read_verify_command(std::span<const std::string> arguments);

}  // namespace lzwd
