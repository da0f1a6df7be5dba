#pragma once

#include "codec/core/coder.hpp"
#include "codec/lzw/encoding/bit_writer.hpp"

namespace lzwd::lzw {

// Writes a clear code that follows `count` data codes, and any padding after it.
inline void put_clear(const Dialect& dialect, std::uint64_t count, BitWriter& bits, Buffer& out) {
  const unsigned width = dialect.width_after(count);
  bits.put(dialect.clear_code, width, out);
  for (unsigned i = dialect.padding_after_clear(count); i > 0; --i) bits.put(0, width, out);
}

// Writes one segment's codes at the widths that a decoder will expect, and counts them.
class CodeWriter {
 public:
  explicit CodeWriter(const Dialect& dialect) : dialect_(dialect), bits_(dialect.high_bit_first) {}

  void put(std::span<const Code> codes, Buffer& out) {
    total_ += codes.size();
    while (!codes.empty()) {
      const std::size_t run = std::min<std::uint64_t>(dialect_.run_after(count_), codes.size());
      bits_.put(codes.first(run), dialect_.width_after(count_), out);
      count_ += run;
      codes = codes.subspan(run);
    }
    longest_count_ = std::max(longest_count_, count_);
  }

  void clear(Buffer& out) {
    put_clear(dialect_, count_, bits_, out);
    count_ = 0;
    ++resets_;
  }

  void finish(Buffer& out) { unused_bits_ = bits_.flush(out); }

  [[nodiscard]] std::uint64_t codes_since_clear() const { return count_; }

  [[nodiscard]] SegmentEnd ending() const {
    return {{.dictionary_size = dialect_.entries_after(longest_count_), .dictionary_resets = resets_, .codes = total_},
            unused_bits_,
            count_};
  }

 private:
  Dialect dialect_;
  BitWriter bits_;
  std::uint64_t count_ = 0;
  std::uint64_t longest_count_ = 0;
  std::uint64_t total_ = 0;
  std::uint64_t resets_ = 0;
  unsigned unused_bits_ = 0;
};

}  // namespace lzwd::lzw
