#include "codec/lz77/parallel_decoder.hpp"

namespace lzwd::lz77 {
namespace {

constexpr std::size_t runs_per_thread = 2;  // One is being decoded, and one waits for that or for its turn.
constexpr std::size_t usual_ratio = 4;
constexpr std::size_t highest_ratio = 255;     // A byte of a match's length adds no more.
constexpr std::size_t runs_between_tries = 4;  // After a refusal the workers are likely to stay busy for a while.
constexpr std::size_t word = sizeof(std::uint32_t);

}  // namespace

Step ParallelDecoder::step(ByteView& input, bool last) {
  if (closed_.helpers() == 0) try_to_borrow();
  if (closed_.helpers() == 0) return step_alone(input, last);
  read_ahead(input);
  if (reads_ahead_ && input.empty()) {
    const bool more_is_near = !last && helpers_.input_is_waiting();
    if (more_is_near && has_room()) return {{}, Step::Next::needs_input};
    if (!more_is_near && (last || closed_.size() == 0)) reads_ahead_ = false;
  }
  // The last run may end inside a block, which the main decoder then finishes.
  if (!reads_ahead_ && open_) close_run();
  if (closed_.size() != 0) {
    const ByteView output = next_output();
    main_.add_to_checksum(output);
    return {output, Step::Next::call_again};
  }
  closed_.end_loan();
  sent_ = {};
  return step_alone(input, last);
}

Step ParallelDecoder::step_alone(ByteView& input, bool last) {
  main_.end_steps_between_blocks(main_.offset() >= next_try_ && (is_first_frame_ || main_.total_output() >= run_size_));
  if (size_field_.empty()) return main_.step(input, last);
  ByteView field = size_field_.view();
  const Step step = main_.step(field, false);
  size_field_.drop_front(size_field_.size() - field.size());
  return {step.output, Step::Next::call_again};
}

void ParallelDecoder::try_to_borrow() {
  if (main_.offset() < next_try_ || !size_field_.empty()) return;
  const std::optional<FrameDecoder::Layout> layout = main_.between_blocks();
  if (!layout) return;
  // A short frame never asks for helpers. With large blocks the first frame asks at once, or they would idle for one.
  const bool asks_at_once = is_first_frame_ && layout->max_block > run_size_;
  if (main_.total_output() < run_size_ && !asks_at_once) return;
  next_try_ = main_.offset() + runs_between_tries * run_size_;
  if (!helpers_.input_is_waiting()) return;
  // A fifth of each window is history, and a run may leave two of them nearly empty.
  const std::size_t output = (usual_ratio * run_size_ + layout->max_block) * 5 / 4 + 2 * BlockDecoder::memory;
  const std::size_t memory_each = 2 * runs_per_thread * (run_size_ + layout->max_block + output);
  closed_.borrow({.memory_each = memory_each, .most = Helpers::most_for_a_decoder});
  if (closed_.helpers() == 0) return;
  layout_ = *layout;
  open_offset_ = main_.offset();
  block_due_ = 0;
  reads_ahead_ = true;
}

bool ParallelDecoder::has_room() const {
  // A run of one large block holds megabytes, and touching fresh memory costs more than the caller's spare run gains.
  const std::size_t callers_runs = layout_.max_block > run_size_ ? 1 : runs_per_thread;
  return closed_.size() < closed_.helpers() * runs_per_thread + callers_runs;
}

void ParallelDecoder::read_ahead(ByteView& input) {
  while (reads_ahead_ && !input.empty() && has_room()) {
    if (block_due_ == 0 && size_field_.fill_from(input, word))
      begin_block(load<std::uint32_t>(size_field_.view().data()));
    if (!open_ || !size_field_.empty()) continue;
    const ByteView bytes = take_front(input, block_due_);
    open_->input.append(bytes);
    block_due_ -= bytes.size();
    if (block_due_ == 0 && (open_->input.size() >= run_size_ || most_output_ >= usual_ratio * run_size_)) close_run();
  }
}

void ParallelDecoder::begin_block(std::uint32_t size_field) {
  const std::size_t size = size_field & ~stored_block_flag;
  reads_ahead_ = size_field != 0 && size <= layout_.max_block;
  if (!reads_ahead_) return;
  block_due_ = size + ((layout_.flags & flag::block_checksums) != 0 ? word : 0);
  if (!open_) {
    open_ = std::make_unique<BlockRun>(layout_, open_offset_);
    if (size < run_size_) open_->input.prepare(run_size_ + std::min(layout_.max_block, run_size_) + 2 * word);
    most_output_ = 0;
  }
  open_->input.prepare(word + block_due_);
  open_->input.append(size_field_.view());
  size_field_.clear();
  most_output_ += std::min(layout_.max_block, highest_ratio * size);
}

void ParallelDecoder::close_run() {
  open_offset_ += open_->input.size();
  const bool is_short_and_alone = closed_.size() == 0 && !reads_ahead_ && open_->input.size() < run_size_;
  closed_.add(std::move(open_), !is_short_and_alone);
}

// May be empty, since decoding a later run is progress too.
ByteView ParallelDecoder::next_output() {
  const bool is_finished = closed_.first_is_finished();  // Asked first, so that no output can come after the look.
  auto& first = static_cast<BlockRun&>(closed_.first());
  if (std::optional<HeldOutput> held = first.take_output()) {
    sent_ = std::move(*held);
    return sent_.bytes;
  }
  if (!is_finished) {
    closed_.work();
    return {};
  }
  const OrderedTasks::Finished finished = closed_.take_first();
  main_.continue_as(std::move(first.decoder));
  if (finished.fault) std::rethrow_exception(finished.fault);
  return {};
}

}  // namespace lzwd::lz77
