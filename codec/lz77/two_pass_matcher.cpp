// Why it is fast: a greedy matcher asks at each place whether its candidate matches, and no processor can predict the
// answer. Here a first pass over a stretch of the input only gathers those answers, as bits of one word, with no
// branch. It goes by hashes alone, which vector code makes many at once, and never reads the earlier text. A second
// pass goes from bit to bit, and checks and measures each match with compares of a fixed size. So about one branch for
// each stretch is guessed wrong, and not one for each match. The cost is that only every second place can start a
// match, which extending it backwards mostly makes up for.
#include "codec/lz77/two_pass_matcher.hpp"

#include "codec/core/cpu.hpp"

namespace lzwd::lz77 {
namespace {

constexpr unsigned table_bits = 14;
constexpr std::size_t looks = 64;  // The places of a stretch that are looked up.
constexpr std::size_t stretch = 2 * looks;
constexpr std::size_t forward_compare = 32;
constexpr std::size_t backward_compare = 8;
// A stretch is begun only so far from the end, and so needs no other check of its bounds.
constexpr std::size_t end_margin = stretch + min_match + forward_compare + last_match_margin;
constexpr std::size_t skip_step = 32;

constexpr std::size_t bytes_between_checks = 12 * KiB;
constexpr std::size_t longest_mean_match = 14;

// For each slot, the latest place that hashed to it, plus the rest of that hash in the high bits. So one entry less an
// earlier one is their distance if the hashes agree, and is otherwise almost always too large for a distance.
using Table = std::array<std::uint32_t, std::size_t{1} << table_bits>;
using Distances = std::array<std::uint32_t, looks>;

// Enters each place of the stretch in the table, and looks up every second one. Bit i says that the place 2i very
// likely has a match, which lies distances[i] back. The compiler makes vector code of the first loop and the last.
[[gnu::always_inline]] inline std::uint64_t find_candidates(const std::uint8_t* text, std::size_t start, Table& table,
                                                            Distances& distances) {
  constexpr std::size_t columns = stretch / 4;
  // Row r is for the places 4c + r, whose first four bytes lie one after another.
  std::uint32_t slots[4][columns];
  std::uint32_t entries[4][columns];
#pragma GCC unroll 4
  for (std::size_t row = 0; row < 4; ++row) {
    for (std::uint32_t column = 0; column < columns; ++column) {
      const std::uint8_t* const six_bytes = text + start + row + std::size_t{4} * column;
      const std::uint32_t hash =
          load<std::uint32_t>(six_bytes) * 0x9E3779B1U + load<std::uint32_t>(six_bytes + 2) * 0x85EBCA77U;
      slots[row][column] = hash >> (32 - table_bits);
      entries[row][column] = (hash << table_bits) + static_cast<std::uint32_t>(start + row) + 4 * column;
    }
  }
#pragma GCC unroll 4
  for (std::size_t column = 0; column < columns; ++column) {
#pragma GCC unroll 4
    for (std::size_t row = 0; row < 4; ++row) {
      const std::size_t slot = slots[row][column];
      const std::uint32_t entry = entries[row][column];
      if (row % 2 == 0) distances[2 * column + row / 2] = entry - table[slot];
      // The table outgrows the first-level cache, and on Intel's cores a store that misses it holds up all later ones.
      if (row % 2 != 0) __builtin_prefetch(&table[slot]);
      table[slot] = entry;
    }
  }
  std::uint8_t is_near[looks];
  for (std::size_t i = 0; i < looks; ++i) is_near[i] = distances[i] >> 16 == 0 ? 0xFF : 0;
  static constexpr std::uint8_t zeros[looks]{};
  return differences<looks>(is_near, zeros);
}

[[gnu::always_inline]] inline std::size_t match_block(ByteView block, SequenceWriter& result) {
  Table table{};
  Distances distances;
  SequenceWriter writer = result;
  const std::uint8_t* const text = block.data();
  const std::size_t last_end = block.size() - final_literals;
  std::size_t anchor = 0;  // The first byte that no sequence covers.
  std::size_t skip = 0;
  std::size_t next_check = bytes_between_checks;
  for (std::size_t start = backward_compare + 1; start + end_margin <= block.size();) {
    if (start >= next_check) [[unlikely]] {
      const std::size_t matched = anchor - (writer.literals - result.literals);
      if (matched >= longest_mean_match * (writer.matches - result.matches)) break;
      next_check = start + bytes_between_checks;
    }
    std::uint64_t found = find_candidates(text, start, table, distances);
    // The longer nothing is found, the more is passed over.
    skip = found == 0 ? skip + skip_step : 0;
    while (found != 0) {
      const auto index = static_cast<std::size_t>(std::countr_zero(found));
      const std::size_t distance = distances[index];
      const std::uint8_t* const here = text + start + 2 * index;
      // Unlike hashes can give any distance. A compare backwards must stay in the block too.
      if (distance - 1 >= start + 2 * index - backward_compare) [[unlikely]] {
        found &= found - 1;
        continue;
      }
      const std::uint8_t* const there = here - distance;
      const std::uint64_t unequal = differences<forward_compare>(here, there);
      if (unequal % (1U << min_match) != 0) [[unlikely]] {
        found &= found - 1;
        continue;
      }
      std::size_t end = start + 2 * index;
      if (unequal != 0) [[likely]] {
        end += static_cast<std::size_t>(std::countr_zero(unequal));
      } else {
        end += common_length(text + end, text + end - distance, last_end - end);
      }
      const std::uint64_t before =
          load<std::uint64_t>(here - backward_compare) ^ load<std::uint64_t>(there - backward_compare);
      const std::size_t literals = start + 2 * index - anchor;
      const std::size_t back = std::min(static_cast<std::size_t>(std::countl_zero(before | 1)) / 8, literals);
      writer.put_without_branches(text + anchor, literals - back, distance, end - anchor - (literals - back));
      anchor = end;
      const std::size_t next = (end - start + 1) / 2;
      if (next >= looks) break;
      found &= UINT64_MAX << next;
    }
    start = std::max(start + stretch + skip, anchor);
  }
  result = writer;
  return anchor;
}

#ifdef LZWD_AVX2
[[LZWD_AVX2]] std::size_t match_with_avx2(ByteView block, SequenceWriter& writer) {
  return match_block(block, writer);
}
#endif

}  // namespace

std::size_t match_in_two_passes(ByteView block, SequenceWriter& writer) {
#ifdef LZWD_AVX2
  if (best_isa() == Isa::avx2) return match_with_avx2(block, writer);
#endif
  return match_block(block, writer);
}

}  // namespace lzwd::lz77
