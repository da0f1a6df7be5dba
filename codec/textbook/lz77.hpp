// LZ77 as the textbooks have it: each step writes one (distance, length, next symbol) triple.
#pragma once

#include <cstdint>
#include <vector>

#include "codec/textbook/symbols.hpp"

namespace lzwd::textbook {

struct Lz77Settings {
  std::size_t window;
  std::size_t lookahead;           // A match is shorter than this, to leave room for the next symbol.
  bool from_window_start = false;  // A triple's offset is an index into the window, not a distance back.
};

struct Triple {
  std::int64_t offset;
  std::int64_t length;
  Symbol next;
};

// The window is text[window_start, position), and the copy begins at text[match_start].
struct Lz77Step {
  std::size_t position;
  std::size_t window_start;
  std::size_t match_start;
  Triple triple;
};

struct Lz77Trace {
  Symbols text;
  std::vector<Lz77Step> steps;
};

// The longest match wins, and the nearest on a tie.
[[nodiscard]] Lz77Trace lz77_encode(const Symbols& text, const Lz77Settings& settings);
[[nodiscard]] Lz77Trace lz77_decode(const std::vector<Triple>& triples, const Lz77Settings& settings,
                                    std::size_t max_length);

}  // namespace lzwd::textbook
