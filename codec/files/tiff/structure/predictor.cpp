#include "codec/files/tiff/structure/predictor.hpp"

namespace lzwd::tiff {
namespace {

using Bytes16 [[gnu::vector_size(16)]] = std::uint8_t;
constexpr std::make_index_sequence<16> lanes;

// Toward the end by `Shift` bytes, or toward the start if that is negative. Zeros come in.
template <int Shift, std::size_t... Lane>
Bytes16 shifted(Bytes16 bytes, std::index_sequence<Lane...> /*lanes*/) {
  if constexpr (Shift >= 0)
    return __builtin_shufflevector(Bytes16{}, bytes, (16 - Shift + int{Lane})...);
  else
    return __builtin_shufflevector(bytes, Bytes16{}, (int{Lane} - Shift)...);
}

template <int Count, std::size_t... Lane>
Bytes16 first_bytes(std::index_sequence<Lane...> /*lanes*/) {
  return Bytes16{(int{Lane} < Count ? 0xFF : 0)...};
}

template <class Sample>
Bytes16 add(Bytes16 a, Bytes16 b) {
  using Samples [[gnu::vector_size(16)]] = Sample;
  return std::bit_cast<Bytes16>(std::bit_cast<Samples>(a) + std::bit_cast<Samples>(b));
}

template <class Sample, int Shift, int Span>
Bytes16 prefix_sums(Bytes16 bytes) {
  if constexpr (Shift >= Span)
    return bytes;
  else
    return prefix_sums<Sample, 2 * Shift, Span>(add<Sample>(bytes, shifted<Shift>(bytes, lanes)));
}

// Fills the span with its last pixel. The oldest x86-64 cannot shuffle bytes freely, and does it in shifts and adds.
template <class Sample, int Pixel, int Span, bool CanShuffle, std::size_t... Lane>
[[gnu::always_inline]] inline Bytes16 repeat_last_pixel(Bytes16 bytes, std::index_sequence<Lane...> /*lanes*/) {
  if constexpr (CanShuffle)
    return __builtin_shufflevector(bytes, Bytes16{}, (int{Lane} < Span ? Span - Pixel + int{Lane} % Pixel : 16)...);
  else
    return prefix_sums<Sample, Pixel, Span>(shifted<Pixel - Span>(bytes, lanes)) & first_bytes<Span>(lanes);
}

// Sums as many whole pixels as fit in a vector at a time, and returns how far it came. Each load comes before the
// store that overlaps it, and `carry` holds the last pixel in every place, so one step waits for only one add of
// another.
template <class Sample, int Pixel, bool CanShuffle>
[[gnu::always_inline]] inline std::size_t sum_pixels(std::uint8_t* row, std::size_t size) {
  constexpr int span = 16 / Pixel * Pixel;
  if (size < 16) return 0;
  const Bytes16 in_span = first_bytes<span>(lanes);
  Bytes16 carry{};
  auto bytes = load<Bytes16>(row);
  std::size_t at = 0;
  for (; at + span + 16 <= size; at += span) {
    const auto next = load<Bytes16>(row + at + span);
    const Bytes16 sums = prefix_sums<Sample, Pixel, span>(bytes) & in_span;
    store(row + at, add<Sample>(sums, carry) | (bytes & ~in_span));
    carry = add<Sample>(carry, repeat_last_pixel<Sample, Pixel, span, CanShuffle>(sums, lanes));
    bytes = next;
  }
  return at;
}

#ifdef LZWD_AVX2
template <class Sample, int Pixel>
[[LZWD_AVX2]] std::size_t sum_pixels_with_avx2(std::uint8_t* row, std::size_t size) {
  return sum_pixels<Sample, Pixel, true>(row, size);
}
#endif

template <class Sample, int Pixel>
std::size_t sum_pixels_with([[maybe_unused]] Isa isa, std::uint8_t* row, std::size_t size) {
#ifdef LZWD_AVX2
  if (isa == Isa::avx2) return sum_pixels_with_avx2<Sample, Pixel>(row, size);
#endif
  return sum_pixels<Sample, Pixel, false>(row, size);
}

template <class Sample, int Stride = 1>
void sum_row(Isa isa, std::uint8_t* row, std::size_t size, std::size_t stride) {
  const std::size_t pixel = stride * sizeof(Sample);
  std::size_t at = 0;
  if constexpr (Stride * sizeof(Sample) < 16 && Stride <= 4) {
    if (stride != Stride) return sum_row<Sample, Stride + 1>(isa, row, size, stride);
    at = sum_pixels_with<Sample, Stride * sizeof(Sample)>(isa, row, size);
  }
  for (at = std::max(at, pixel); pixel >= 16 && at + 16 <= size; at += 16) {
    store(row + at, add<Sample>(load<Bytes16>(row + at), load<Bytes16>(row + at - pixel)));
  }
  for (; at < size; at += sizeof(Sample))
    store(row + at, static_cast<Sample>(load<Sample>(row + at) + load<Sample>(row + at - pixel)));
}

template <class Sample>
void subtract_row(const std::uint8_t* __restrict from, std::uint8_t* __restrict to, std::size_t size,
                  std::size_t stride) {
  const std::size_t pixel = stride * sizeof(Sample);
  std::memcpy(to, from, pixel);
  for (std::size_t at = pixel; at < size; at += sizeof(Sample)) {
    store(to + at, static_cast<Sample>(load<Sample>(from + at) - load<Sample>(from + at - pixel)));
  }
}

template <class Sample>
void swap_bytes(std::span<std::uint8_t> bytes) {
  for (std::size_t at = 0; at < bytes.size(); at += sizeof(Sample)) {
    const auto sample = load<Sample>(&bytes[at]);
    if constexpr (sizeof sample == 2) store(&bytes[at], __builtin_bswap16(sample));
    if constexpr (sizeof sample == 4) store(&bytes[at], __builtin_bswap32(sample));
    if constexpr (sizeof sample == 8) store(&bytes[at], __builtin_bswap64(sample));
  }
}

template <bool Undo, class Sample>
void horizontal(const RowFormat& format, std::span<std::uint8_t> rows) {
  const bool swapped = format.big_endian && sizeof(Sample) > 1;
  if (swapped) swap_bytes<Sample>(rows);
  const RawArray<std::uint8_t> copy = allocate_raw<std::uint8_t>(Undo ? 0 : format.bytes);
  for (std::size_t at = 0; at < rows.size(); at += format.bytes) {
    if constexpr (Undo) {
      sum_row<Sample>(format.isa, &rows[at], format.bytes, format.stride);
    } else {
      std::memcpy(copy.get(), &rows[at], format.bytes);
      subtract_row<Sample>(copy.get(), &rows[at], format.bytes, format.stride);
    }
  }
  if (swapped) swap_bytes<Sample>(rows);
}

// The planes go most significant first, whatever the file's byte order.
template <bool Undo, std::size_t Size, bool BigEndian>
void transpose(const std::uint8_t* __restrict from, std::uint8_t* __restrict to, std::size_t samples) {
  for (std::size_t i = 0; i < samples; ++i) {
    for (std::size_t byte = 0; byte < Size; ++byte) {
      const std::size_t in_plane = (BigEndian ? byte : Size - 1 - byte) * samples + i;
      to[Undo ? i * Size + byte : in_plane] = from[Undo ? in_plane : i * Size + byte];
    }
  }
}

template <bool Undo, std::size_t Size>
void floating_point(const RowFormat& format, std::span<std::uint8_t> rows) {
  const RawArray<std::uint8_t> planes = allocate_raw<std::uint8_t>(format.bytes);
  const auto reorder = format.big_endian ? transpose<Undo, Size, true> : transpose<Undo, Size, false>;
  for (std::size_t at = 0; at < rows.size(); at += format.bytes) {
    if constexpr (Undo) {
      std::memcpy(planes.get(), &rows[at], format.bytes);
      sum_row<std::uint8_t>(format.isa, planes.get(), format.bytes, format.stride);
      reorder(planes.get(), &rows[at], format.bytes / Size);
    } else {
      reorder(&rows[at], planes.get(), format.bytes / Size);
      subtract_row<std::uint8_t>(planes.get(), &rows[at], format.bytes, format.stride);
    }
  }
}

template <bool Undo>
void run(std::uint64_t predictor, const RowFormat& format, std::span<std::uint8_t> rows) {
  const std::uint64_t size = format.sample_bytes;
  if (predictor == 2 && size == 1) horizontal<Undo, std::uint8_t>(format, rows);
  if (predictor == 2 && size == 2) horizontal<Undo, std::uint16_t>(format, rows);
  if (predictor == 2 && size == 4) horizontal<Undo, std::uint32_t>(format, rows);
  if (predictor == 2 && size == 8) horizontal<Undo, std::uint64_t>(format, rows);
  if (predictor == 3 && size == 2) floating_point<Undo, 2>(format, rows);
  if (predictor == 3 && size == 3) floating_point<Undo, 3>(format, rows);
  if (predictor == 3 && size == 4) floating_point<Undo, 4>(format, rows);
  if (predictor == 3 && size == 8) floating_point<Undo, 8>(format, rows);
}

}  // namespace

void apply_predictor(std::uint64_t predictor, const RowFormat& format, std::span<std::uint8_t> rows) {
  run<false>(predictor, format, rows);
}

void undo_predictor(std::uint64_t predictor, const RowFormat& format, std::span<std::uint8_t> rows) {
  run<true>(predictor, format, rows);
}

void reverse_bits(std::span<std::uint8_t> bytes) {
  for (std::uint8_t& byte : bytes) {
    unsigned bits = (byte & 0x0FU) << 4 | byte >> 4U;
    bits = (bits & 0x33U) << 2 | (bits >> 2 & 0x33U);
    byte = static_cast<std::uint8_t>((bits & 0x55U) << 1 | (bits >> 1 & 0x55U));
  }
}

}  // namespace lzwd::tiff
