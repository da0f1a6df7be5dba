// Finds a stream's clear codes without decoding it. A code's width depends only on how many codes have come since the
// last clear code, so unpacking the codes is enough.
#pragma once

#include <array>

#include "codec/core/bytes.hpp"
#include "codec/lzw/decoding/unpack.hpp"

namespace lzwd::lzw {

class ClearScanner {
 public:
  // The next code is at `bit`, and `count` data codes have come since the last clear code.
  ClearScanner(const Dialect& dialect, std::size_t bit, std::uint64_t count)
      : dialect_(dialect), bit_(bit), count_(count) {}

  // Moves past the next clear code and its padding, and returns true. Or else it moves as far as it can in `bytes`,
  // which must have unpack_slack readable bytes after them. It never moves past an end code.
  bool pass_next_clear(ByteView bytes) {
    std::array<Code, batch + unpack_slack> codes;
    while (true) {
      const unsigned width = dialect_.width_after(count_);
      const std::size_t whole = (bytes.size() * 8 - std::min(bit_, bytes.size() * 8)) / width;
      const std::size_t wanted = std::min<std::uint64_t>({dialect_.run_after(count_), whole, batch});
      if (wanted == 0) return false;
      const std::size_t data_codes = unpack(isa_, dialect_, bytes.data(), bit_, width, std::span(codes).first(wanted));
      bit_ += data_codes * width;
      count_ += data_codes;
      if (data_codes == wanted) continue;
      const std::size_t end = bit_ + std::size_t{1 + dialect_.padding_after_clear(count_)} * width;
      if (codes[data_codes] != dialect_.clear_code || end > bytes.size() * 8) return false;
      bit_ = end;
      count_ = 0;
      return true;
    }
  }

  [[nodiscard]] std::size_t bit() const { return bit_; }
  [[nodiscard]] std::uint64_t count() const { return count_; }
  // Call it when `count` bytes have been taken off the front of the input.
  void drop_bytes(std::size_t count) { bit_ -= count * 8; }

 private:
  static constexpr std::size_t batch = 2048;

  Dialect dialect_;
  Isa isa_ = best_isa();
  std::size_t bit_;
  std::uint64_t count_;
};

}  // namespace lzwd::lzw
