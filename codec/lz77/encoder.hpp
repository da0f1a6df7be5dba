#pragma once

#include "codec/core/block_encoder.hpp"
#include "codec/lz77/checksum.hpp"
#include "codec/lz77/optimal_matcher.hpp"

namespace lzwd::lz77 {

// Larger blocks compress a little better; smaller ones stream sooner and stay in cache.
constexpr unsigned block_size_id(bool best) {
  return best ? 7 : 6;
}

// Writes independent LZ4 blocks, each with its size in front. One block is one segment.
class Encoder final : public BlockEncoder {
 public:
  Encoder(MatchLimits limits, bool best)
      : BlockEncoder(block_size_of(block_size_id(best))), limits_(limits), best_(best) {}

  [[nodiscard]] static std::size_t memory(bool best);
  [[nodiscard]] FormatDetails details() const override { return {.matches = matches_, .literals = literals_}; }

 private:
  bool encode_block(ByteView block, bool final_block, Buffer& out) override;

  MatchLimits limits_;
  bool best_;
  std::unique_ptr<OptimalMatcher> optimal_;
  SequenceWriter writer_;
  std::uint64_t matches_ = 0;
  std::uint64_t literals_ = 0;
};

// Wraps the blocks in one frame with a content checksum.
class FrameWriter final : public Framer {
 public:
  FrameWriter(MatchLimits limits, bool best) : window_(limits.window), best_(best) {}

  void observe(ByteView plain) override;
  void begin_segment(Buffer& out) override;
  void end_segment(const SegmentEnd& end) override;
  void finish(const Stats& stats, Buffer& out) override;

 private:
  std::size_t window_;
  bool best_;
  bool started_ = false;
  Checksum checksum_;
};

}  // namespace lzwd::lz77
