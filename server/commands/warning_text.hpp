#pragma once

#include "proto/reply/metadata.hpp"

namespace lzwd {

// What a command says of a warning that `outcome` has.
[[nodiscard]] std::string warning_text(Warning warning, const Outcome& outcome);
// The same text, after the warning's code.
[[nodiscard]] std::string warning_line(Warning warning, const Outcome& outcome);

// A file's name can hold what a terminal would act on.
[[nodiscard]] inline std::string printable(std::string text) {
  std::ranges::replace_if(text, [](unsigned char c) { return c < ' ' || c == 127; }, '?');
  return text;
}

}  // namespace lzwd
