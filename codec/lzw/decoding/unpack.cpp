#include "codec/lzw/decoding/unpack.hpp"

#include "codec/core/bytes.hpp"

#ifdef LZWD_AVX2
#include <immintrin.h>
#endif
#ifdef __aarch64__
#include <arm_neon.h>

#include <bit>
#endif

namespace lzwd::lzw {
namespace {

template <bool HighBitFirst>
std::size_t unpack_portable(const Dialect& dialect, const std::uint8_t* bytes, std::size_t bit, unsigned width,
                            std::span<Code> codes) {
  const std::uint32_t mask = (1U << width) - 1;
  const std::uint32_t first_control = dialect.literals;
  const std::uint32_t controls = dialect.first_entry - dialect.literals;
  for (std::size_t i = 0; i < codes.size(); ++i, bit += width) {
    const auto word = load<std::uint32_t>(bytes + bit / 8);
    const std::uint32_t code =
        (HighBitFirst ? __builtin_bswap32(word) >> (32 - width - bit % 8) : word >> bit % 8) & mask;
    codes[i] = static_cast<Code>(code);
    if (code - first_control < controls) return i;
  }
  return codes.size();
}

#ifdef LZWD_AVX2
// 16-bit codes, which only .Z has, start on a byte, and so need only be copied and searched for the clear code.
[[LZWD_AVX2]] std::size_t unpack_words_avx2(const Dialect& dialect, const std::uint8_t* bytes, std::span<Code> codes) {
  const __m256i clear = _mm256_set1_epi16(static_cast<short>(dialect.clear_code));
  const unsigned control_lanes = dialect.clear_code != no_code ? UINT32_MAX : 0;
  for (std::size_t i = 0; i < codes.size(); i += 16) {
    const __m256i sixteen = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bytes + 2 * i));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(codes.data() + i), sixteen);
    const unsigned found = static_cast<unsigned>(_mm256_movemask_epi8(_mm256_cmpeq_epi16(sixteen, clear)));
    if ((found & control_lanes) != 0)
      return std::min(codes.size(), i + static_cast<std::size_t>(std::countr_zero(found)) / 2);
  }
  return codes.size();
}

// Eight codes take exactly `width` bytes, so one shuffle and one set of shifts serve every group. They fit in one
// 16-byte load because only 16-bit codes would fill it, and those start on a byte.
[[LZWD_AVX2]] std::size_t unpack_avx2(const Dialect& dialect, const std::uint8_t* bytes, std::size_t bit,
                                      unsigned width, std::span<Code> codes) {
  using Lanes [[gnu::vector_size(32)]] = std::uint32_t;
  const Lanes bits = Lanes{0, 1, 2, 3, 4, 5, 6, 7} * width + static_cast<std::uint32_t>(bit % 8);
  const bool high = dialect.high_bit_first;
  const auto shuffle = (__m256i)((bits >> 3) * 0x01010101U + (high ? 0x00010203U : 0x03020100U));
  const auto shifts = (__m256i)(high ? 32 - width - (bits & 7) : bits & 7);
  const __m256i mask = _mm256_set1_epi32((1 << width) - 1);
  const __m128i first_control = _mm_set1_epi16(static_cast<short>(dialect.literals));
  const __m128i last_control = _mm_set1_epi16(static_cast<short>(dialect.first_entry - 1));
  const int control_lanes = dialect.first_entry > dialect.literals ? 0xFFFF : 0;

  bytes += bit / 8;
  for (std::size_t i = 0; i < codes.size(); i += 8, bytes += width) {
    const __m256i packed = _mm256_broadcastsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes)));
    const __m256i wide = _mm256_srlv_epi32(_mm256_shuffle_epi8(packed, shuffle), shifts) & mask;
    const __m128i eight = _mm_packus_epi32(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1));
    _mm_storeu_si128(reinterpret_cast<__m128i*>(codes.data() + i), eight);
    const int found = _mm_movemask_epi8(_mm_cmpeq_epi16(eight, first_control) | _mm_cmpeq_epi16(eight, last_control));
    if ((found & control_lanes) != 0) {
      return std::min(codes.size(), i + static_cast<std::size_t>(std::countr_zero(static_cast<unsigned>(found))) / 2);
    }
  }
  return codes.size();
}
#endif

#ifdef __aarch64__
// The twin of unpack_avx2, with the eight codes in two vectors of four.
std::size_t unpack_neon(const Dialect& dialect, const std::uint8_t* bytes, std::size_t bit, unsigned width,
                        std::span<Code> codes) {
  const bool high = dialect.high_bit_first;
  std::array<uint8x16_t, 2> shuffles;
  std::array<int32x4_t, 2> shifts;
  for (std::uint32_t half = 0; half < 2; ++half) {
    const uint32x4_t bits = (uint32x4_t{0, 1, 2, 3} + 4 * half) * width + static_cast<std::uint32_t>(bit % 8);
    shuffles[half] = vreinterpretq_u8_u32((bits >> 3) * 0x01010101U + (high ? 0x00010203U : 0x03020100U));
    shifts[half] = -vreinterpretq_s32_u32(high ? 32 - width - (bits & 7) : bits & 7);  // A negative count shifts right.
  }
  const uint16x8_t mask = vdupq_n_u16(static_cast<Code>((1U << width) - 1));
  const uint16x8_t first_control = vdupq_n_u16(static_cast<Code>(dialect.literals));
  const uint16x8_t controls = vdupq_n_u16(static_cast<Code>(dialect.first_entry - dialect.literals));
  bytes += bit / 8;
  for (std::size_t i = 0; i < codes.size(); i += 8, bytes += width) {
    const uint8x16_t packed = vld1q_u8(bytes);
    const auto four = [&](std::size_t half) {
      return vmovn_u32(vshlq_u32(vreinterpretq_u32_u8(vqtbl1q_u8(packed, shuffles[half])), shifts[half]));
    };
    const uint16x8_t eight = vandq_u16(vcombine_u16(four(0), four(1)), mask);
    vst1q_u16(codes.data() + i, eight);
    const uint8x8_t is_control = vmovn_u16(vcltq_u16(vsubq_u16(eight, first_control), controls));
    if (const std::uint64_t found = vget_lane_u64(vreinterpret_u64_u8(is_control), 0); found != 0)
      return std::min(codes.size(), i + static_cast<std::size_t>(std::countr_zero(found)) / 8);
  }
  return codes.size();
}
#endif

}  // namespace

std::size_t unpack([[maybe_unused]] Isa isa, const Dialect& dialect, const std::uint8_t* bytes, std::size_t bit,
                   unsigned width, std::span<Code> codes) {
#ifdef LZWD_AVX2
  if (isa == Isa::avx2 && width == 16) return unpack_words_avx2(dialect, bytes + bit / 8, codes);
  if (isa == Isa::avx2) return unpack_avx2(dialect, bytes, bit, width, codes);
#endif
#ifdef __aarch64__
  if (isa == Isa::neon) return unpack_neon(dialect, bytes, bit, width, codes);
#endif
  return (dialect.high_bit_first ? unpack_portable<true> : unpack_portable<false>)(dialect, bytes, bit, width, codes);
}

}  // namespace lzwd::lzw
