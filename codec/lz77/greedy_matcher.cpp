// Why it is fast: the table holds only the low 16 bits of the latest place for each hash, so it fits the first-level
// cache and every candidate is within LZ4's reach; and the search strides faster the longer it finds nothing. The
// cost is the matches that it walks past.
#include "codec/lz77/greedy_matcher.hpp"

#include <array>

#include "codec/lz77/two_pass_matcher.hpp"

namespace lzwd::lz77 {
namespace {

constexpr unsigned max_table_bits = 14;
constexpr unsigned misses_per_stride = 64;

// The format allows 4-byte matches, but in a large block longer ones are both quicker to code and smaller.
// `anchor` is the first byte that no sequence covers.
template <unsigned HashedBytes, bool Limited>
void match(ByteView block, std::size_t anchor, MatchLimits limits, unsigned table_bits, SequenceWriter& result) {
  if constexpr (HashedBytes > min_match) table_bits = max_table_bits;
  std::array<std::uint16_t, std::size_t{1} << max_table_bits> table;
  std::fill_n(table.begin(), std::size_t{1} << table_bits, 0);
  const std::uint8_t* const text = block.data();
  const auto slot_at = [&](std::size_t place) -> std::uint16_t& {
    constexpr std::uint64_t multiplier = 0x9E3779B185EBCA87U << (64 - 8 * HashedBytes);
    return table[load<std::uint64_t>(text + place) * multiplier >> (64 - table_bits)];
  };

  SequenceWriter writer = result;
  const std::size_t last_start = block.size() - last_match_margin;
  const std::size_t last_end = block.size() - final_literals;
  std::size_t misses = misses_per_stride;
  for (std::size_t place = anchor + 1; place <= last_start;) {
    std::uint16_t& slot = slot_at(place);
    const std::size_t distance = static_cast<std::uint16_t>(place - slot);
    slot = static_cast<std::uint16_t>(place);
    if (load<std::uint32_t>(text + place - distance) != load<std::uint32_t>(text + place) || distance == 0 ||
        (Limited && distance > limits.window)) {
      place += misses++ / misses_per_stride;
      continue;
    }
    const std::size_t room = Limited ? std::min(last_end - place, limits.lookahead) : last_end - place;
    const std::uint8_t* const after = text + place + min_match;
    const std::size_t end = place + min_match + common_length(after, after - distance, room - min_match);
    while (place > std::max(anchor, distance) && text[place - 1] == text[place - 1 - distance] &&
           (!Limited || end - place < limits.lookahead)) {
      --place;
    }
    writer.put(text + anchor, place - anchor, distance, end - place);
    if (end <= last_start) slot_at(end - 2) = static_cast<std::uint16_t>(end - 2);
    anchor = place = end;
    misses = misses_per_stride;
  }
  writer.finish(block.subspan(anchor));
  result = writer;
}

}  // namespace

void match_greedily(ByteView block, MatchLimits limits, SequenceWriter& writer) {
  const unsigned table_bits = std::clamp(static_cast<unsigned>(std::bit_width(block.size())) + 2, 8U, max_table_bits);
  if (block.size() <= last_match_margin) {
    writer.finish(block);
  } else if (block.size() <= max_distance + last_match_margin || limits.window < max_distance ||
             limits.lookahead < block.size()) {
    match<min_match, true>(block, 0, limits, table_bits, writer);
  } else {
    const std::size_t covered = match_in_two_passes(block, writer);
    match<6, false>(block, covered, limits, table_bits, writer);
  }
}

}  // namespace lzwd::lz77
