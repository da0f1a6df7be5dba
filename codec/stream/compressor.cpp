#include "codec/stream/compressor.hpp"

namespace lzwd {

Step Compressor::step(ByteView& input, bool last) {
  if (segment_done_) {
    // Not freed sooner, because the last step's output lay in it.
    stream_.end_segment(segment_->ending());
    segment_.reset();
    segment_done_ = false;
    is_filled_ = false;
  }
  if (!segment_) {
    if (input.empty() && !last) return {{}, Step::Next::needs_input};
    if (input.empty() && started_) return {stream_.finish(), Step::Next::done};
    started_ = true;
    segment_ = stream_.plan().make_encoder();
    return {stream_.begin_segment(), Step::Next::call_again};
  }

  // A stretch at a time, so that it is still in cache for the encoder.
  const ByteView part = is_filled_ ? ByteView() : stream_.next_part(input, 1 * MiB);
  ByteView unread = part;
  const Step step =
      segment_->step(unread, is_filled_ || stream_.fills_segment(part) || (last && part.size() == input.size()));
  if (!is_filled_) is_filled_ = stream_.take(input, part.size() - unread.size());
  segment_done_ = step.next == Step::Next::done;
  const bool starved = step.next == Step::Next::needs_input && input.empty();
  return {stream_.relay(step.output), starved ? Step::Next::needs_input : Step::Next::call_again};
}

}  // namespace lzwd
