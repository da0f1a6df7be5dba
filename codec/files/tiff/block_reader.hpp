#pragma once

#include "codec/files/tiff/images.hpp"

namespace lzwd::tiff {

// A block of up to this many bytes of samples is done whole by one task.
inline constexpr std::uint64_t max_whole_block = 4 * MiB;

// Gives one block's samples from front to back, with no predictor. A copied block's come as they are stored.
class BlockReader {
 public:
  // Apart from a zstd window. That is touched only as far as the block is long, so only a large block claims it.
  static constexpr std::size_t memory = 1 * MiB;

  BlockReader(const Source& source, const Images& images, std::size_t block, const Context& context);

  [[nodiscard]] std::uint64_t left() const { return left_; }

  // Appends `count` bytes, which must be whole rows if the image has a predictor. With the last of them, it checks
  // the rest of the stored bytes.
  void read(Buffer& out, std::size_t count);
  void skip(std::uint64_t count);

 private:
  bool decode_more();
  void check_rest();
  [[noreturn]] void fail_here(const std::string& cause, Error::Kind kind = Error::Kind::corrupt) const;

  const Images& images_;
  const Image& image_;
  std::size_t block_;
  std::uint64_t left_;
  SourceRange stored_;
  std::unique_ptr<Coder> decoder_;
  Buffer input_;
  ByteView unread_;
  Step step_{{}, Step::Next::needs_input};
};

}  // namespace lzwd::tiff
