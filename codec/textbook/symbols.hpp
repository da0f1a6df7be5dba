// The textbook algorithms are written to be read. They keep every step, so they suit only short texts.
#pragma once

#include <cstddef>
#include <string>

#include "lzwd/lzwd.hpp"

namespace lzwd::textbook {

using Symbol = char32_t;
using Symbols = std::u32string;

inline void check_length(std::size_t length, std::size_t max_length, std::size_t position) {
  if (length <= max_length) return;
  throw Error(Error::Kind::too_large, "At position " + std::to_string(position) + " the text grows past " +
                                          std::to_string(max_length) + " symbols, which is the limit. Send less.");
}

}  // namespace lzwd::textbook
