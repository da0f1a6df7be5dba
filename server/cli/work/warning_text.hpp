#pragma once

#include "proto/reply/metadata.hpp"

namespace lzwd {

// What a command says of a warning that `outcome` has.
[[nodiscard]] std::string warning_text(Warning warning, const Outcome& outcome);
// The same text, after the warning's code.
[[nodiscard]] std::string warning_line(Warning warning, const Outcome& outcome);

}  // namespace lzwd
