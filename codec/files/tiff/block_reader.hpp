#pragma once

#include "codec/files/tiff/structure/images.hpp"

namespace lzwd::tiff {

// A block of up to this many bytes of samples is done whole by one task.
inline constexpr std::uint64_t max_whole_block = 4 * MiB;

// Gives one block's samples from front to back, with no predictor. A copied block's come as they are stored.
class BlockReader {
 public:
  // This leaves out a zstd window, which is touched only as far as the block is long, so only a large block claims it.
  static constexpr std::size_t memory = 1 * MiB;

  BlockReader(const Source& source, const Images& images, std::size_t block, const DecoderContext& context);

  [[nodiscard]] std::uint64_t left() const { return left_; }

  // Appends `count` bytes, which must be whole rows if the image has a predictor.
  void read(Buffer& out, std::size_t count);
  void skip(std::uint64_t count);

  // Call it after the last sample. It checks the rest of the stream, and tells `count_padding` of any rows that it
  // decodes past the image's end. Returns the stored bytes that were used, which leaves out any after the stream.
  [[nodiscard]] Range finish(const std::function<void(std::uint64_t)>& count_padding);

  // Whether it was a bottom tile that lacked the rows below the image. Zeros take their place.
  [[nodiscard]] bool was_short() const { return was_short_; }

 private:
  bool decode_more();
  void accept_end(std::uint64_t missing);
  [[noreturn]] void fail_here(const std::string& cause, Error::Kind kind = Error::Kind::corrupt) const;

  const Images& images_;
  const Image& image_;
  std::size_t block_;
  std::uint64_t left_;
  SourceRange stored_;
  std::unique_ptr<FormatDecoder> decoder_;
  bool was_short_ = false;
  Buffer input_;
  ByteView unread_;
  Step step_{{}, Step::Next::needs_input};
};

}  // namespace lzwd::tiff
