#pragma once

#include "codec/stream/formats.hpp"

namespace lzwd {

// One compressed stream, made in segments: it hands out segment encoders, joins what they make, and keeps the counts.
// The segments may be encoded on any threads, but these calls are for one thread at a time.
class SegmentedStream {
 public:
  SegmentedStream(const Options& options, const EncoderContext& context);

  [[nodiscard]] const EncoderPlan& plan() const { return plan_; }

  // The cutting. next_part() gives the front of `input` that belongs to the current segment, up to `most` bytes, and
  // take() removes what its encoder has read of that. True if that fills the segment, and so the next one begins.
  [[nodiscard]] ByteView next_part(ByteView input, std::size_t most);
  [[nodiscard]] std::uint64_t room() const { return room_; }
  [[nodiscard]] bool fills_segment(ByteView part) const { return part.size() == room_; }
  bool take(ByteView& input, std::size_t count);

  // Each segment's output, then its end; at least one segment, even for no input. The returned bytes are the next
  // of the stream, and are valid until the next joining call or the end of `chunk`.
  [[nodiscard]] ByteView begin_segment();
  [[nodiscard]] ByteView relay(ByteView chunk);
  void end_segment(const SegmentEnd& end) {
    framer_->end_segment(end);
    revised_head_ = end.revised_head;
  }
  [[nodiscard]] ByteView finish();

  [[nodiscard]] const Stats& stats() const { return stats_; }
  [[nodiscard]] StreamReport report() const;
  // See SegmentEnd.
  [[nodiscard]] const std::string& revised_head() const { return revised_head_; }

 private:
  ByteView counted(ByteView output);

  Format format_;
  EncoderPlan plan_;
  std::unique_ptr<Framer> framer_;
  std::uint64_t room_ = 0;    // The input that the current segment still takes.
  std::size_t observed_ = 0;  // The front of the input that has been counted and checked, but not yet taken.
  Buffer head_;
  Buffer scratch_;
  Stats stats_;
  std::string revised_head_;
};

}  // namespace lzwd
