#pragma once

#include "codec/lzw/encoding/phrase_table.hpp"

namespace lzwd::lzw {

// Chooses where to clear the table: the cheapest path over a grid of places, where the cost from one place to a
// later one is that of a greedy parse with a fresh table.
class ClearSearch {
 public:
  // `places` rises from 0 to the text's size.
  ClearSearch(const Dialect& dialect, const std::vector<std::size_t>& places);

  // A GIF frame is small and often dithered, and there a clear in just the right place is all that is left to gain.
  [[nodiscard]] static std::size_t places_per_table(const Dialect& dialect) {
    return dialect.is_z || dialect.high_bit_first ? 4 : 16;
  }

  // Measures the costs from one more place; false once all are measured.
  bool advance(ByteView text, PhraseTable& table);

  // Where each table's part of the text ends, last first.
  [[nodiscard]] std::vector<std::size_t> ends() const;

 private:
  struct Place {
    std::size_t offset;
    std::uint64_t bits;    // The cheapest way to get here with a clear code.
    std::size_t previous;  // The place of the clear before it.
  };

  [[nodiscard]] std::uint64_t bits_for(std::uint64_t count) const;

  Dialect dialect_;
  std::vector<Place> places_;
  std::size_t start_ = 0;
  std::size_t long_steps_left_;
};

}  // namespace lzwd::lzw
