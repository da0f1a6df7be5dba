#pragma once

#include "codec/core/bytes.hpp"
#include "codec/lzw/core/dialect.hpp"

namespace lzwd::lzw {

// Packs codes into bytes in either bit order, holding back the bits of an unfinished byte.
class BitWriter {
 public:
  explicit BitWriter(bool high_bit_first) : high_bit_first_(high_bit_first) {}

  void put(std::span<const Code> codes, unsigned width, Buffer& out);
  void put(std::uint32_t code, unsigned width, Buffer& out);

  // Appends bytes that were packed in the same bit order.
  void put_packed(ByteView bytes, Buffer& out);

  // Completes the last byte with zeros, and returns how many.
  unsigned flush(Buffer& out);

 private:
  template <bool HighBitFirst>
  void pack(std::span<const Code> codes, unsigned width, Buffer& out);

  bool high_bit_first_;
  std::uint64_t pending_ = 0;  // Bits not yet written, at the low end.
  unsigned pending_bits_ = 0;  // 0..7 between calls.
};

}  // namespace lzwd::lzw
