// The flags of compress, decompress, convert, recompress and train.
#pragma once

#include "server/cli/listing/command.hpp"

namespace lzwd {

// Empty if the arguments are not a command's. They are one if they begin with its name, or have gzip's -d.
[[nodiscard]] std::optional<Operation> command_in(std::span<const std::string> arguments);

// Empty if it has answered --help or --version. Throws UsageError.
[[nodiscard]] std::optional<Command> read_command(Operation operation, std::span<const std::string> arguments);

}  // namespace lzwd
