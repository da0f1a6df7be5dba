// Compares two runs of bytes, for the match finders. Every x86-64 has SSE2 and every arm64 has NEON, so the vector
// forms need no choice at run time.
#pragma once

#include "codec/core/bytes.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace lzwd::lz77 {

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

inline std::size_t common_length(const std::uint8_t* a, const std::uint8_t* b, std::size_t limit) {
  std::size_t length = 0;
#ifdef __SSE2__
  for (; length + 16 <= limit; length += 16) {
    const __m128i same = _mm_cmpeq_epi8(load<__m128i>(a + length), load<__m128i>(b + length));
    const unsigned different = static_cast<unsigned>(_mm_movemask_epi8(same)) ^ 0xFFFFU;
    if (different != 0) return length + static_cast<std::size_t>(std::countr_zero(different));
  }
#elif defined(__aarch64__)
  for (; length + 16 <= limit; length += 16) {
    // NEON cannot gather one bit from each byte, but a narrowing shift gathers four.
    const uint16x8_t same = vreinterpretq_u16_u8(vceqq_u8(vld1q_u8(a + length), vld1q_u8(b + length)));
    const std::uint64_t different = ~vget_lane_u64(vreinterpret_u64_u8(vshrn_n_u16(same, 4)), 0);
    if (different != 0) return length + static_cast<std::size_t>(std::countr_zero(different)) / 4;
  }
#endif
  return length + common_length_portable(a + length, b + length, limit - length);
}

// A bit for each of 16 bytes that differs.
inline std::uint64_t differences_portable(const std::uint8_t* a, const std::uint8_t* b) {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < 16; ++i) bits |= std::uint64_t{a[i] != b[i]} << i;
  return bits;
}

// The same for `Size` bytes, a multiple of 16. Comparing a fixed number leaves no branch to predict.
template <std::size_t Size>
[[gnu::always_inline]] inline std::uint64_t differences(const std::uint8_t* a, const std::uint8_t* b) {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < Size; i += 16) {
#ifdef __SSE2__
    const __m128i same = _mm_cmpeq_epi8(load<__m128i>(a + i), load<__m128i>(b + i));
    bits |= std::uint64_t{static_cast<unsigned>(_mm_movemask_epi8(same)) ^ 0xFFFFU} << i;
#elif defined(__aarch64__)
    const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
    const uint8x16_t marked = vbicq_u8(weights, vceqq_u8(vld1q_u8(a + i), vld1q_u8(b + i)));
    bits |= (std::uint64_t{vaddv_u8(vget_low_u8(marked))} | std::uint64_t{vaddv_u8(vget_high_u8(marked))} << 8) << i;
#else
    bits |= differences_portable(a + i, b + i) << i;
#endif
  }
  return bits;
}

}  // namespace lzwd::lz77
