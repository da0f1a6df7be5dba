#pragma once

#include "codec/core/bytes.hpp"

namespace lzwd {

// Judges from its content whether decoded data is whole, for a format that cannot tell. It knows tar, FITS and text.
class ContentEnding {
 public:
  struct Verdict {
    std::string_view doubt{};      // Why it seems truncated, or else empty.
    bool is_whole_blocks = false;  // The content is tar or FITS, and ends at the end of a block.
  };

  void add(ByteView bytes);
  [[nodiscard]] Verdict verdict() const;

 private:
  std::uint64_t size_ = 0;
  Buffer head_;
  Buffer tail_;
};

}  // namespace lzwd
