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

// An error in one symbol, code or triple of the input.
struct ItemError : Error {
  ItemError(Kind kind, const std::string& item, std::size_t index, const std::string& why)
      : Error(kind, "The " + item + " at position " + std::to_string(index) + " " + why + "."), position(index) {}

  std::size_t position;
};

}  // namespace lzwd::textbook
