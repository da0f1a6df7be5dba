#pragma once

#include "proto/reply/metadata.hpp"

namespace lzwd {

// What a command says of a warning that `outcome` has.
[[nodiscard]] std::string warning_text(Warning warning, const Outcome& outcome);

}  // namespace lzwd
