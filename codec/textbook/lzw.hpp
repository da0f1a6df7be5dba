// LZW as the textbooks have it: no control codes, no bit packing, and a dictionary that never fills.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "codec/textbook/symbols.hpp"

namespace lzwd::textbook {

struct Entry {
  std::size_t code;
  Symbols phrase;
};

// One code, written or read.
struct LzwStep {
  std::size_t position;  // Where the phrase begins in the text.
  Symbols phrase;
  std::size_t code;
  std::optional<Entry> added;
  bool used_before_defined;  // The decoder meets this code one step before it would have learned it.
};

struct LzwTrace {
  Symbols text;
  std::vector<LzwStep> steps;
};

[[nodiscard]] Symbols byte_alphabet();

// A symbol's code is its place in `alphabet`, and new entries are numbered straight after.
[[nodiscard]] LzwTrace lzw_encode(const Symbols& text, const Symbols& alphabet);
[[nodiscard]] LzwTrace lzw_decode(const std::vector<std::int64_t>& codes, const Symbols& alphabet,
                                  std::size_t max_length);

}  // namespace lzwd::textbook
