// The structure of a GIF file.
#pragma once

#include "codec/files/core/reading.hpp"

namespace lzwd::gif {

struct Frame {
  std::uint64_t number;
  std::uint64_t pixels;
  std::uint64_t start;  // The offset of its code size, which the sub-blocks of codes follow.
  std::uint64_t end;    // After the empty sub-block.
  unsigned code_size;
  bool after_stray_byte;  // Readers disagree on whether such a frame is part of the picture.
};

class FrameFinder {
 public:
  explicit FrameFinder(const Source& source);

  // Empty after the last frame. Throws if the file is truncated or malformed.
  [[nodiscard]] std::optional<Frame> next();

  // Whether it has met a stray byte, or a file that ends after a whole frame with no trailer.
  [[nodiscard]] bool irregular() const { return stray_byte_ || no_trailer_; }

  // The first thing that it has met and does not understand, or else empty. Complete after the last frame.
  [[nodiscard]] const std::string& unknown() const { return unknown_; }

 private:
  void skip_extension();
  void look_past_trailer();
  ByteView take(std::size_t count);
  void skip_palette(std::uint8_t flags);
  void skip_sub_blocks();

  ReadCache cache_;
  std::uint64_t offset_ = 0;
  std::uint64_t frames_ = 0;
  bool stray_byte_ = false;
  bool no_trailer_ = false;
  std::string unknown_;
};

[[noreturn]] void fail(std::uint64_t offset, const std::string& cause, Error::Kind kind = Error::Kind::corrupt);

}  // namespace lzwd::gif
