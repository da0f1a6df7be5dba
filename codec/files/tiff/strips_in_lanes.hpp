// Encodes four LZW strips or tiles at once, each to the bytes that a stream of its own would have.
#pragma once

#include "codec/lzw/encoding/lanes.hpp"

namespace lzwd::tiff {

class StripsInLanes {
 public:
  static constexpr std::size_t count = lzw::Lanes::count;

  // `samples` holds the four strips, which are of one size.
  void parse(ByteView samples);
  FormatDetails write(std::size_t strip, Buffer& out);

 private:
  lzw::Lanes lanes_{lzw::Dialect::tiff()};
  std::size_t strip_size_ = 0;
};

}  // namespace lzwd::tiff
