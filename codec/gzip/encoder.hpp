// Deflate from libdeflate, which takes only whole buffers, as one stream that many threads can make.
//
// Why it is fast: each segment is compressed alone, and then made to end on a byte and not to be the last, so that
// the segments join as they are. The cost is a walk through the result to find its last block, and a window that
// starts empty at each segment.
#pragma once

#include "codec/core/block_encoder.hpp"

namespace lzwd::gzip {

enum class Wrapper : std::uint8_t { gzip, zlib };

inline constexpr std::uint64_t window = 32 * KiB;

class Encoder final : public BlockEncoder {
 public:
  static constexpr std::size_t segment_size = 1 * MiB;
  static constexpr std::size_t memory = 2 * segment_size + 1 * MiB;

  explicit Encoder(int level) : BlockEncoder(segment_size), level_(level) {}

 private:
  bool encode_block(ByteView block, bool final_block, Buffer& out) override;

  int level_;
};

// Writes the wrapper's header and trailer around the segments.
class MemberWriter final : public Framer {
 public:
  MemberWriter(Wrapper wrapper, int level) : wrapper_(wrapper), level_(level) {}

  void observe(ByteView plain) override;
  void begin_segment(Buffer& out) override;
  void finish(const Stats& stats, Buffer& out) override;

 private:
  Wrapper wrapper_;
  int level_;
  bool started_ = false;
  std::uint32_t adler32_ = 1;
};

}  // namespace lzwd::gzip
