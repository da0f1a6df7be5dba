#include "codec/lzw/encoding/bit_writer.hpp"

namespace lzwd::lzw {
namespace {

// Adds 1 to 56 bits. Stores a whole word each time, and moves on only past the complete bytes.
template <bool HighBitFirst>
struct Accumulator {
  std::uint64_t bits;
  unsigned count;
  std::uint8_t* out;

  void add(std::uint64_t value, unsigned width) {
    assert(count < 8 && width <= 56);
    if constexpr (HighBitFirst) {
      bits = bits << width | value;
      count += width;
      store(out, __builtin_bswap64(bits << (64 - count)));
    } else {
      bits |= value << count;
      count += width;
      store(out, bits);
      bits >>= count & ~7U;
    }
    out += count / 8;
    count %= 8;
  }
};

template <bool HighBitFirst>
void shift_in(ByteView bytes, std::uint64_t& pending, unsigned pending_bits, std::uint8_t* out) {
  Accumulator<HighBitFirst> packer{pending, pending_bits, out};
  std::size_t i = 0;
  for (; i + 8 <= bytes.size(); i += 7) {
    const auto word = load<std::uint64_t>(&bytes[i]);
    packer.add(HighBitFirst ? __builtin_bswap64(word) >> 8 : word & (UINT64_MAX >> 8), 56);
  }
  for (; i < bytes.size(); ++i) packer.add(bytes[i], 8);
  pending = packer.bits;
}

}  // namespace

template <bool HighBitFirst>
void BitWriter::pack(std::span<const Code> codes, unsigned width, Buffer& out) {
  std::uint8_t* const start = out.prepare(codes.size_bytes() + 16);
  Accumulator<HighBitFirst> packer{pending_, pending_bits_, start};
  std::size_t i = 0;
  if (4 * width <= 56) {  // Four codes then go in with one store.
    for (; i + 4 <= codes.size(); i += 4) {
      std::uint64_t four = 0;
      for (std::size_t k = 0; k < 4; ++k) four = four << width | codes[i + (HighBitFirst ? k : 3 - k)];
      packer.add(four, 4 * width);
    }
  }
  for (; i < codes.size(); ++i) packer.add(codes[i], width);
  pending_ = packer.bits;
  pending_bits_ = packer.count;
  out.commit(static_cast<std::size_t>(packer.out - start));
}

void BitWriter::put(std::span<const Code> codes, unsigned width, Buffer& out) {
  if (high_bit_first_) {
    pack<true>(codes, width, out);
  } else if (width == 16 && pending_bits_ == 0) {
    out.append({reinterpret_cast<const std::uint8_t*>(codes.data()), codes.size_bytes()});
  } else {
    pack<false>(codes, width, out);
  }
}

void BitWriter::put(std::uint32_t code, unsigned width, Buffer& out) {
  const auto one = static_cast<Code>(code);
  put({&one, 1}, width, out);
}

void BitWriter::put_packed(ByteView bytes, Buffer& out) {
  if (pending_bits_ == 0) {
    out.append(bytes);
    return;
  }
  (high_bit_first_ ? shift_in<true> : shift_in<false>)(bytes, pending_, pending_bits_, out.prepare(bytes.size() + 8));
  out.commit(bytes.size());
}

unsigned BitWriter::flush(Buffer& out) {
  const unsigned unused = (8 - pending_bits_) % 8;
  if (unused != 0) put(0, unused, out);
  return unused;
}

}  // namespace lzwd::lzw
