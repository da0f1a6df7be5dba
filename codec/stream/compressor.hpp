// Compresses to any format, a segment at a time.
//
// Alone, it streams each segment through its encoder. With helpers, and while input is waiting, it gathers whole
// segments and makes a task of each. When the input pauses it catches up: it finishes those tasks, streams what it has
// gathered of the next segment, and ends its loan. Segments are cut at fixed places, so the bytes are the same.
#pragma once

#include "codec/stream/segment_task.hpp"
#include "codec/stream/segmented_stream.hpp"

namespace lzwd {

class Compressor final : public Coder {
 public:
  explicit Compressor(const Options& options, const EncoderContext& context = {});

  Step step(ByteView& input, bool last) override;
  [[nodiscard]] FormatDetails details() const override { return report().details; }
  [[nodiscard]] const Stats& stats() const { return stream_.stats(); }
  [[nodiscard]] const std::string& revised_head() const { return stream_.revised_head(); }
  [[nodiscard]] StreamReport report() const { return stream_.report(); }

 private:
  Step take_step(ByteView& input, bool last);
  Step step_alone(ByteView& input, bool last);
  ByteView begin_segment();
  void end_segment(const SegmentEnd& ending);

  void try_to_borrow(ByteView input, bool last);
  [[nodiscard]] bool is_ahead() const { return tasks_ && tasks_->helpers() != 0; }
  Step step_ahead(ByteView& input, bool last);
  void gather(ByteView& input);
  void close_segment(bool is_last);
  ByteView join_finished();
  ByteView catch_up();

  SegmentedStream stream_;
  std::uint64_t max_output_;
  Helpers* helpers_;
  bool started_ = false;
  bool is_in_segment_ = false;  // The output has begun a segment, and not ended it.

  std::unique_ptr<SegmentEncoder> encoder_;  // The one that streams. Null between segments, and while there are tasks.
  bool segment_done_ = false;
  bool is_filled_ = false;  // Its segment has read all its input, and may still have output.

  std::uint64_t next_try_ = 0;  // The amount of input from which it may ask for helpers again.
  std::optional<OrderedTasks> tasks_;
  std::unique_ptr<SegmentTask> gathering_;
  std::unique_ptr<SegmentTask> joining_;
  ByteView unjoined_;                   // The part of joining_'s output that has yet to be given.
  std::unique_ptr<SegmentTask> spare_;  // Its buffers spare the next segment fresh pages.
  std::exception_ptr input_fault_;      // The fault is thrown after all earlier output has been given.
};

}  // namespace lzwd
