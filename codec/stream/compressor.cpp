#include "codec/stream/compressor.hpp"

namespace lzwd {

Step Compressor::step(ByteView& input, bool last) {
  if (segment_done_) {
    // Not freed sooner, because the last step's output lay in it.
    stream_.end_segment(segment_->ending());
    segment_.reset();
    segment_done_ = false;
  }
  if (!segment_) {
    if (input.empty() && !last) return {{}, Step::Next::needs_input};
    if (input.empty() && started_) return {stream_.finish(), Step::Next::done};
    started_ = true;
    segment_ = stream_.plan().make_encoder();
    room_ = stream_.plan().segment_size;
    return {stream_.begin_segment(), Step::Next::call_again};
  }

  // A stretch at a time, so that it is still in cache for the encoder.
  if (observed_ == 0) {
    observed_ = std::min<std::uint64_t>({input.size(), room_, 1 * MiB});
    stream_.observe(input.first(observed_));
  }
  ByteView part = input.first(observed_);
  const Step step = segment_->step(part, observed_ == room_ || (last && observed_ == input.size()));
  room_ -= take_front(input, observed_ - part.size()).size();
  observed_ = part.size();
  segment_done_ = step.next == Step::Next::done;
  const bool starved = step.next == Step::Next::needs_input && input.empty();
  return {stream_.relay(step.output), starved ? Step::Next::needs_input : Step::Next::call_again};
}

}  // namespace lzwd
