// What both match finders share: their limits, and writing a match.
#pragma once

#include "codec/lz77/compare.hpp"
#include "codec/lz77/lz4_format.hpp"

namespace lzwd::lz77 {

struct MatchLimits {
  std::size_t window = max_distance;
  std::size_t lookahead = SIZE_MAX;
};

// Writes one block. `out` needs block_bound() bytes and `slack` more.
struct SequenceWriter {
  static constexpr std::size_t slack = 48;

  std::uint8_t* out = nullptr;
  std::uint64_t matches = 0;
  std::uint64_t literals = 0;

  // Reads up to 8 bytes past the literals, which the rule on a block's last match leaves room for.
  void put(const std::uint8_t* from, std::size_t count, std::size_t distance, std::size_t length) {
    std::uint8_t* const token = out++;
    const std::size_t high = put_length(count);
    copy_fixed<8>(out, from);
    if (count > 8) {
      for (std::size_t i = 8; i < count; i += 8) copy_fixed<8>(out + i, from + i);
    }
    out += count;
    store(out, static_cast<std::uint16_t>(distance));
    out += 2;
    *token = static_cast<std::uint8_t>(high << 4 | put_length(length - min_match));
    ++matches;
    literals += count;
  }

  // The same bytes as put() writes, with no branch for any count up to 32 or any length up to 259. It reads up to 32
  // bytes past the literals.
  [[gnu::always_inline]] void put_without_branches(const std::uint8_t* from, std::size_t count, std::size_t distance,
                                                   std::size_t length) {
    const std::size_t excess = length - min_match;
    if ((count | excess) >= 256) [[unlikely]] {
      return put(from, count, distance, length);
    }
    out[0] = static_cast<std::uint8_t>(std::min(count, long_length) << 4 | std::min(excess, long_length));
    out[1] = static_cast<std::uint8_t>(count - long_length);
    out += count < long_length ? 1 : 2;
    copy_fixed<32>(out, from);
    if (count > 32) {
      for (std::size_t i = 32; i < count; i += 32) copy_fixed<32>(out + i, from + i);
    }
    out += count;
    store(out, static_cast<std::uint32_t>(distance | (excess - long_length) << 16));
    out += excess < long_length ? 2 : 3;
    ++matches;
    literals += count;
  }

  void finish(ByteView rest) {
    std::uint8_t* const token = out++;
    *token = static_cast<std::uint8_t>(put_length(rest.size()) << 4);
    out = copy_bytes(rest, out);
    literals += rest.size();
  }

 private:
  // Returns the part that goes in the token.
  std::size_t put_length(std::size_t length) {
    if (length < long_length) [[likely]] {
      return length;
    }
    for (length -= long_length; length >= 255; length -= 255) *out++ = 255;
    *out++ = static_cast<std::uint8_t>(length);
    return long_length;
  }
};

}  // namespace lzwd::lz77
