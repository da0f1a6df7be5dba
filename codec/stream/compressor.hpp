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
  std::uint64_t room_ = 0;    // The input that the open segment still takes.
  std::size_t observed_ = 0;  // The front of the caller's input that has been observed and not yet encoded.
};

}  // namespace lzwd
