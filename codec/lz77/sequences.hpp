// What both match finders share: their limits, measuring a match, and writing it.
#pragma once

#include "codec/lz77/lz4_format.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace lzwd::lz77 {

struct MatchLimits {
  std::size_t window = max_distance;
  std::size_t lookahead = SIZE_MAX;
};

// How many bytes agree, up to `limit`.
inline std::size_t common_length_portable(const std::uint8_t* a, const std::uint8_t* b, std::size_t limit) {
  std::size_t length = 0;
  for (; length + 8 <= limit; length += 8) {
    const std::uint64_t difference = load<std::uint64_t>(a + length) ^ load<std::uint64_t>(b + length);
    if (difference != 0) return length + static_cast<std::size_t>(std::countr_zero(difference)) / 8;
  }
  while (length < limit && a[length] == b[length]) ++length;
  return length;
}

// SSE2 is part of x86-64, so this needs no choice at run time.
inline std::size_t common_length(const std::uint8_t* a, const std::uint8_t* b, std::size_t limit) {
  std::size_t length = 0;
#ifdef __SSE2__
  for (; length + 16 <= limit; length += 16) {
    const __m128i same = _mm_cmpeq_epi8(_mm_loadu_si128(reinterpret_cast<const __m128i*>(a + length)),
                                        _mm_loadu_si128(reinterpret_cast<const __m128i*>(b + length)));
    const unsigned different = static_cast<unsigned>(_mm_movemask_epi8(same)) ^ 0xFFFFU;
    if (different != 0) return length + static_cast<std::size_t>(std::countr_zero(different));
  }
#endif
  return length + common_length_portable(a + length, b + length, limit - length);
}

// Writes one block. `out` needs block_bound() bytes and `slack` more.
struct SequenceWriter {
  static constexpr std::size_t slack = 32;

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

  void finish(ByteView rest) {
    std::uint8_t* const token = out++;
    *token = static_cast<std::uint8_t>(put_length(rest.size()) << 4);
    out = std::ranges::copy(rest, out).out;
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
