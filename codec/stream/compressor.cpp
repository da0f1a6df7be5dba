#include "codec/stream/compressor.hpp"

#include "codec/core/huge_pages.hpp"
#include "codec/core/stats.hpp"

namespace lzwd {
namespace {

// Input is taken a stretch at a time, so that it is still in the cache after its checksum.
constexpr std::size_t stretch = 1 * MiB;
// Beside the helpers' segments, there is one for the caller, and one that is being gathered or waits.
constexpr std::size_t callers_segments = 2;

// Only the caller gathers segments, and one step of its own can take as long as a whole short segment does. So a helper
// has a second of those to go on with. A second long one would cost more in memory than it gains.
std::size_t segments_per_helper(const EncoderPlan& plan) {
  return plan.segment_size <= 1 * MiB ? 2 : 1;
}

}  // namespace

Compressor::Compressor(const Options& options, const EncoderContext& context)
    : stream_(options, context), max_output_(options.max_output), helpers_(context.helpers) {
  if (context.most_input <= stream_.plan().segment_size) helpers_ = nullptr;
}

// Where a step ends depends on the helpers. So the output goes on to exactly max_output, and the next step fails.
Step Compressor::step(ByteView& input, bool last) {
  check_output_limit(stats().compressed_bytes, max_output_);
  const Step step = take_step(input, last);
  if (stats().compressed_bytes <= max_output_) return step;
  const std::uint64_t excess = stats().compressed_bytes - max_output_;
  return {step.output.first(step.output.size() - excess), Step::Next::call_again};
}

Step Compressor::take_step(ByteView& input, bool last) {
  if (segment_done_) {
    // Not freed sooner, because the last step's output lay in it.
    end_segment(encoder_->ending());
    encoder_.reset();
    segment_done_ = false;
    is_filled_ = false;
  }
  if (helpers_ != nullptr && !is_ahead()) try_to_borrow(input, last);
  return is_ahead() ? step_ahead(input, last) : step_alone(input, last);
}

ByteView Compressor::begin_segment() {
  started_ = true;
  is_in_segment_ = true;
  return stream_.begin_segment();
}

void Compressor::end_segment(const SegmentEnd& ending) {
  stream_.end_segment(ending);
  is_in_segment_ = false;
}

Step Compressor::step_alone(ByteView& input, bool last) {
  if (!encoder_) {
    if (input.empty() && !last) return {{}, Step::Next::needs_input};
    if (input.empty() && started_) return {stream_.finish(), Step::Next::done};
    encoder_ = stream_.plan().make_encoder();
    return {begin_segment(), Step::Next::call_again};
  }
  const ByteView part = is_filled_ ? ByteView() : stream_.next_part(input, stretch);
  const bool ends_segment = is_filled_ || stream_.fills_segment(part) || (last && part.size() == input.size());
  ByteView unread = part;
  const Step step = encoder_->step(unread, ends_segment);
  if (!is_filled_) is_filled_ = stream_.take(input, part.size() - unread.size());
  segment_done_ = step.next == Step::Next::done;
  const bool starved = step.next == Step::Next::needs_input && input.empty();
  return {stream_.relay(step.output), starved ? Step::Next::needs_input : Step::Next::call_again};
}

void Compressor::try_to_borrow(ByteView input, bool last) {
  if (input.empty() || is_filled_ || stats().original_bytes < next_try_) return;
  const bool has_later_segment = input.size() > stream_.room() || (!last && helpers_->input_is_waiting());
  if (!has_later_segment) return;
  next_try_ = stats().original_bytes + chunk_bytes;
  const EncoderPlan& plan = stream_.plan();
  const std::size_t buffers = plan.segment_size * 5 / 2;  // The output can be half as long again as the input.
  if (!tasks_) tasks_.emplace(helpers_);
  tasks_->borrow(
      {.memory_each = segments_per_helper(plan) * buffers + plan.memory, .memory_once = callers_segments * buffers});
}

// Each call does the first of these things that it can.
Step Compressor::step_ahead(ByteView& input, bool last) {
  const std::size_t most_tasks = tasks_->helpers() * segments_per_helper(stream_.plan()) + callers_segments;
  const bool has_room = tasks_->size() < most_tasks && !input_fault_;
  if (joining_ || tasks_->first_is_finished()) return {join_finished(), Step::Next::call_again};
  if (!input.empty() && has_room) {
    gather(input);
  } else if (input.empty() && last && gathering_) {
    close_segment(true);
  } else if (input.empty() && !last && has_room && helpers_->input_is_waiting()) {
    return {{}, Step::Next::needs_input};
  } else if (tasks_->size() != 0) {
    tasks_->work();
  } else {
    return {catch_up(), Step::Next::call_again};
  }
  return {{}, Step::Next::call_again};
}

void Compressor::gather(ByteView& input) {
  ByteView part;
  try {
    part = stream_.next_part(input, stretch);
  } catch (const Error&) {
    input_fault_ = std::current_exception();
    return;
  }
  if (!gathering_) {
    gathering_ = spare_ ? std::move(spare_) : std::make_unique<SegmentTask>();
    const std::size_t size = stream_.plan().segment_size;
    ask_for_huge_pages(gathering_->input.prepare(size), size);
    gathering_->encoder = std::move(encoder_);  // The task continues a segment that had begun to stream.
  }
  gathering_->input.append(part);
  const bool is_full = stream_.take(input, part.size());
  if (is_full) close_segment(false);
}

void Compressor::close_segment(bool is_last) {
  if (!gathering_->encoder) gathering_->encoder = stream_.plan().make_encoder();
  const bool is_alone = is_last && tasks_->size() == 0;
  tasks_->add(std::move(gathering_), !is_alone);
}

// Gives the next part of the earliest task's output.
ByteView Compressor::join_finished() {
  if (!joining_) {
    OrderedTasks::Finished finished = tasks_->take_first();
    if (finished.fault) std::rethrow_exception(finished.fault);
    joining_.reset(static_cast<SegmentTask*>(finished.task.release()));
    unjoined_ = joining_->output.view();
    if (!is_in_segment_) return begin_segment();
  }
  if (!unjoined_.empty()) return stream_.relay(take_front(unjoined_, chunk_bytes));
  end_segment(joining_->ending);
  spare_ = std::move(joining_);
  spare_->input.clear();
  spare_->read = 0;
  spare_->output.clear();
  return {};
}

// With no task left, this streams what was gathered, and then leaves the rest to step_alone().
ByteView Compressor::catch_up() {
  if (gathering_ && !gathering_->encoder) {
    gathering_->encoder = stream_.plan().make_encoder();
    return begin_segment();
  }
  if (gathering_ && gathering_->read < gathering_->input.size())
    return stream_.relay(gathering_->take_step(false).output);
  if (input_fault_) std::rethrow_exception(input_fault_);
  if (gathering_) encoder_ = std::move(gathering_->encoder);
  gathering_.reset();
  spare_.reset();
  tasks_->end_loan();
  return {};
}

}  // namespace lzwd
