#pragma once

#include "codec/core/coder.hpp"

namespace lzwd::tiff {

// Each run opens with a signed count: so many literal bytes plus one or, if it is negative, repeats of one byte.
class PackBitsDecoder final : public Coder {
 public:
  Step step(ByteView& input, bool last) override {
    output_.clear();
    while (!input.empty() && output_.size() < 64 * KiB) {
      if (literals_ != 0) {
        const ByteView bytes = take_front(input, literals_);
        output_.append(bytes);
        literals_ -= bytes.size();
        continue;
      }
      const std::uint8_t byte = take_front(input, 1)[0];
      if (repeats_ != 0) {
        std::memset(output_.prepare(repeats_), byte, repeats_);
        output_.commit(std::exchange(repeats_, 0));
      } else if (byte < 128) {
        literals_ = byte + 1U;
      } else if (byte > 128) {
        repeats_ = 257U - byte;
      }
    }
    return {output_.view(), next_after(input, last)};
  }

 private:
  Buffer output_;
  std::size_t literals_ = 0;
  std::size_t repeats_ = 0;
};

}  // namespace lzwd::tiff
