// Why it is fast: a greedy matcher asks at each place whether its candidate matches, and no processor can predict the
// answer. Here a first pass over a stretch of the input only gathers those answers, as bits of one word, with no
// branch. A second pass goes from bit to bit, and measures each match with compares of a fixed size. So about one
// branch for each stretch is guessed wrong, and not one for each match. The cost is that only every second place can
// start a match, which extending it backwards mostly makes up for.
#include "codec/lz77/two_pass_matcher.hpp"

#include "codec/core/cpu.hpp"

namespace lzwd::lz77 {
namespace {

constexpr unsigned table_bits = 14;
constexpr unsigned hashed_bytes = 6;
constexpr std::size_t looks = 64;  // The places of a stretch that are looked up.
constexpr std::size_t stretch = 2 * looks;
constexpr std::size_t forward_compare = 32;
constexpr std::size_t backward_compare = 8;
// A stretch is begun only so far from the end, and so needs no other check of its bounds.
constexpr std::size_t end_margin = stretch + min_match + forward_compare + last_match_margin;
constexpr std::size_t skip_step = 32;

constexpr std::size_t trial_bytes = 12 * KiB;
constexpr std::size_t longest_mean_match = 14;

// The low 16 bits of the latest place for each hash. Every candidate is then within LZ4's reach.
using Table = std::array<std::uint16_t, std::size_t{1} << table_bits>;

[[gnu::always_inline]] inline std::size_t slot_for(std::uint64_t bytes) {
  constexpr std::uint64_t multiplier = 0x9E3779B185EBCA87U << (64 - 8 * hashed_bytes);
  return bytes * multiplier >> (64 - table_bits);
}

// Enters each place of the stretch in the table, and looks up every second one. Bit i says that the place 2i has a
// match, which lies distances[i] back.
[[gnu::always_inline]] inline std::uint64_t find_candidates(const std::uint8_t* text, std::size_t start, Table& table,
                                                            std::array<std::uint16_t, looks>& distances) {
  std::uint64_t found = 0;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < looks; ++i) {
    const std::size_t place = start + 2 * i;
    const auto bytes = load<std::uint64_t>(text + place);
    std::uint16_t& slot = table[slot_for(bytes)];
    const auto distance = static_cast<std::uint16_t>(place - slot);
    slot = static_cast<std::uint16_t>(place);
    table[slot_for(bytes >> 8)] = static_cast<std::uint16_t>(place + 1);
    distances[i] = distance;
    const bool matches = load<std::uint32_t>(text + place - distance) == static_cast<std::uint32_t>(bytes);
    found = found >> 1 | std::uint64_t{matches} << (looks - 1);
  }
  return found;
}

[[gnu::always_inline]] inline bool match_block(ByteView block, SequenceWriter& result) {
  Table table;
  table.fill(backward_compare);  // No candidate lies before this place, so a compare backwards stays in the block.
  std::array<std::uint16_t, looks> distances;
  SequenceWriter writer = result;
  const std::uint8_t* const text = block.data();
  const std::size_t last_end = block.size() - final_literals;
  std::size_t anchor = 0;  // The first byte that no sequence covers.
  std::size_t skip = 0;
  std::size_t trial_end = trial_bytes;
  for (std::size_t start = backward_compare + 1; start + end_margin <= block.size();) {
    if (start >= trial_end) [[unlikely]] {
      const std::size_t matched = anchor - (writer.literals - result.literals);
      if (matched >= longest_mean_match * (writer.matches - result.matches)) return false;
      trial_end = SIZE_MAX;
    }
    std::uint64_t found = find_candidates(text, start, table, distances);
    // The longer nothing is found, the more is passed over.
    skip = found == 0 ? skip + skip_step : 0;
    while (found != 0) {
      const auto index = static_cast<std::size_t>(std::countr_zero(found));
      const std::size_t distance = distances[index];
      const std::uint8_t* const here = text + start + 2 * index;
      if (distance == 0) [[unlikely]] {
        found &= found - 1;
        continue;
      }
      const std::uint8_t* const there = here - distance;
      const std::uint64_t unequal = differences<forward_compare>(here + min_match, there + min_match);
      std::size_t end = start + 2 * index + min_match;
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
  writer.finish(block.subspan(anchor));
  result = writer;
  return true;
}

#ifdef LZWD_AVX2
[[LZWD_AVX2]] bool match_with_avx2(ByteView block, SequenceWriter& writer) {
  return match_block(block, writer);
}
#endif

}  // namespace

bool match_in_two_passes(ByteView block, SequenceWriter& writer) {
#ifdef LZWD_AVX2
  if (best_isa() == Isa::avx2) return match_with_avx2(block, writer);
#endif
  return match_block(block, writer);
}

}  // namespace lzwd::lz77
