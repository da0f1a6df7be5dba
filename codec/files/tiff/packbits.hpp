#pragma once

#include "codec/core/coder.hpp"

namespace lzwd::tiff {

// Each run opens with a signed count: so many literal bytes plus one or, if it is negative, repeats of one byte.
class PackBitsDecoder final : public FormatDecoder {
 public:
  // It stops after the run that brings the output to `size` bytes.
  explicit PackBitsDecoder(std::uint64_t size) : wanted_(size) {}

  [[nodiscard]] ByteView partial_output() const override { return output_.view(); }
  [[nodiscard]] FormatDetails details() const override { return {.trailing_bytes = trailing_bytes_}; }

  Step step(ByteView& input, bool last) override {
    output_.clear();
    const std::size_t limit = std::min<std::uint64_t>(wanted_, 64 * KiB);
    while (!input.empty() && output_.size() < limit) {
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
    wanted_ -= std::min<std::uint64_t>(wanted_, output_.size());
    if (wanted_ == 0) trailing_bytes_ += std::exchange(input, {}).size();
    return {output_.view(), next_after(input, last)};
  }

 private:
  std::uint64_t wanted_;
  std::uint64_t trailing_bytes_ = 0;
  Buffer output_;
  std::size_t literals_ = 0;
  std::size_t repeats_ = 0;
};

}  // namespace lzwd::tiff
