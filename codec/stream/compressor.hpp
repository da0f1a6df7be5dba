#pragma once

#include "codec/stream/segmented_stream.hpp"

namespace lzwd {

// Compresses to any format on one thread, a segment at a time.
class Compressor final : public Coder {
 public:
  explicit Compressor(const Options& options, const EncoderContext& context = {}) : stream_(options, context) {}

  Step step(ByteView& input, bool last) override;
  [[nodiscard]] FormatDetails details() const override { return report().details; }
  [[nodiscard]] const Stats& stats() const { return stream_.stats(); }
  [[nodiscard]] const std::string& revised_head() const { return stream_.revised_head(); }
  [[nodiscard]] StreamReport report() const { return stream_.report(); }

 private:
  SegmentedStream stream_;
  std::unique_ptr<SegmentEncoder> segment_;
  bool started_ = false;
  bool segment_done_ = false;
  bool is_filled_ = false;  // The open segment has read all its input, and may still have output.
};

}  // namespace lzwd
