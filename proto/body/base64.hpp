// Standard base64, a chunk at a time.
#pragma once

#include "codec/core/coder.hpp"

namespace lzwd {

class Base64Encoder final : public Coder {
 public:
  static constexpr std::size_t memory = 128 * KiB;

  Step step(ByteView& input, bool last) override;

 private:
  Buffer held_;
  Buffer text_;
};

[[nodiscard]] Buffer in_base64(ByteView bytes);

// Takes text with or without padding, and skips white space.
class Base64Decoder {
 public:
  // False if `digit` cannot come next.
  [[nodiscard]] bool add(std::uint8_t digit, Buffer& out);
  [[nodiscard]] bool can_end_here() const { return bit_count_ != 6; }

 private:
  unsigned bits_ = 0;
  unsigned bit_count_ = 0;
  bool padded_ = false;
};

}  // namespace lzwd
