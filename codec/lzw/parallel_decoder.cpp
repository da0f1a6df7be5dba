#include "codec/lzw/parallel_decoder.hpp"

#include <atomic>
#include <mutex>

namespace lzwd::lzw {
namespace {

constexpr std::size_t output_chunk = 256 * KiB;

// The input to read ahead: a few segments for the caller and for each helper, since not every one begins at a clear
// code.
std::size_t read_ahead_for(unsigned helpers, const SegmentSizes& sizes) {
  return (helpers + 1) * sizes.max_input * 4;
}

}  // namespace

struct ParallelDecoder::Segment {
  // Decodes a little more, on a helper's thread, and counts the output's memory in `held`. False once there is no more
  // for a helper to do.
  bool help(std::atomic<std::size_t>& held) {
    if (taken_over) return false;
    const std::lock_guard lock(mutex);
    if (taken_over) return false;
    try {
      if (!decoder) decoder = std::make_unique<Decoder>(dialect, offset, first_bit.value());
      ByteView unread = input.view().subspan(read_by_helper);
      Step step = decoder->step(unread, false);
      read_by_helper = input.size() - unread.size();
      for (output_size += step.output.size(); !step.output.empty();
           output.back().fill_from(step.output, output_chunk)) {
        if (!output.empty() && output.back().size() < output_chunk) continue;
        held += output_chunk;
        output.emplace_back().prepare(output_chunk);
      }
      if (step.next != Step::Next::call_again) decoder->free_empty_table();
      return step.next == Step::Next::call_again;
    } catch (const std::exception&) {
      decoder.reset();  // The main Decoder will meet the same fault, in its turn.
      return false;
    }
  }

  Dialect dialect;
  std::uint64_t offset = 0;              // Where the input begins in the stream.
  std::optional<std::size_t> first_bit;  // Set if the segment begins right after a clear code.
  Buffer input;                          // Fixed from when the segment is offered to the helpers.
  std::size_t read_by_main = 0;

  std::atomic<bool> taken_over = false;
  std::mutex mutex;  // A helper holds it for one step. It guards the fields below.
  std::unique_ptr<Decoder> decoder;
  std::size_t read_by_helper = 0;
  std::deque<Buffer> output;
  std::uint64_t output_size = 0;
};

// The segments that wait for a helper. The helpers share it, and so it may outlive the decoder.
class ParallelDecoder::Backlog {
 public:
  Backlog(Helpers::Loan loan, std::size_t max_output) : loan_(std::move(loan)), max_output_(max_output) {}

  [[nodiscard]] unsigned helpers() const { return loan_.helpers; }

  void add(std::shared_ptr<Segment> segment) {
    const std::lock_guard lock(mutex_);
    waiting_.push_back(std::move(segment));
  }

  // If true, the caller must start another helper.
  bool wants_helper() {
    const std::lock_guard lock(mutex_);
    std::erase_if(waiting_, is_taken_over);
    // Waking a thread is costly, so it waits until there is room for a good stretch of work.
    if (running_ == loan_.helpers || waiting_.empty() || output_held > max_output_ * 3 / 4) return false;
    ++running_;
    return true;
  }

  // One step of a helper, whose segment in hand is `current`. False when the helper is to end.
  bool step(std::shared_ptr<Segment>& current) {
    if (current && !current->help(output_held)) current.reset();
    const bool has_room = output_held < max_output_;
    if (current && has_room) return true;
    const std::lock_guard lock(mutex_);
    std::erase_if(waiting_, is_taken_over);
    // The caller will soon come to the first segment, and one that changes hands midway moves its table between cores.
    // So a helper takes the second if there is one, and leaves there any that it has to pause.
    if (current) waiting_.insert(waiting_.begin() + (waiting_.empty() ? 0 : 1), std::move(current));
    if (!has_room || waiting_.empty()) {
      --running_;
      return false;
    }
    const auto next = waiting_.begin() + (waiting_.size() > 1 ? 1 : 0);
    current = std::move(*next);
    waiting_.erase(next);
    return true;
  }

  std::atomic<std::size_t> output_held = 0;

 private:
  static bool is_taken_over(const std::shared_ptr<Segment>& segment) { return segment->taken_over; }

  Helpers::Loan loan_;
  std::size_t max_output_;
  std::mutex mutex_;
  std::deque<std::shared_ptr<Segment>> waiting_;
  unsigned running_ = 0;
};

ParallelDecoder::ParallelDecoder(const Dialect& dialect, std::uint64_t stop_at, Helpers& helpers,
                                 const SegmentSizes& sizes)
    : helpers_(helpers),
      sizes_(sizes),
      main_(std::make_unique<Decoder>(dialect, stop_at)),
      next_try_(sizes.min_input),
      dialect_(dialect) {}

ParallelDecoder::~ParallelDecoder() {
  for (const std::shared_ptr<Segment>& segment : segments_) segment->taken_over = true;
}

Step ParallelDecoder::step(ByteView& input, bool last) {
  if (segments_.empty()) try_to_borrow();
  if (segments_.empty()) return main_->step(input, last);

  read_ahead(input);
  if (last && input.empty() && !std::exchange(all_offered_, true)) offer(segments_.back());
  if (input.empty() && !last && has_room() && helpers_.input_is_waiting()) return {{}, Step::Next::needs_input};
  Segment& first = *segments_.front();
  if (!first.taken_over) take_over(first);
  if (!first.output.empty()) {
    sent_ = std::move(first.output.front());
    first.output.pop_front();
    backlog_->output_held -= output_chunk;
    start_helpers();
    return {sent_.view(), Step::Next::call_again};
  }

  const bool is_all = segments_.size() == 1 && input.empty();
  ByteView unread = first.input.view().subspan(first.read_by_main);
  Step step = main_->step(unread, last && is_all);
  first.read_by_main = first.input.size() - unread.size();
  if (step.next == Step::Next::needs_input && !is_all) {
    if (segments_.size() > 1) retire_first();
    step.next = Step::Next::call_again;
  }
  return step;
}

// A short stream, or one with no clear code, never gets as far as asking, and so pays nothing.
void ParallelDecoder::try_to_borrow() {
  const bool has_just_cleared = std::exchange(resets_seen_, main_->resets()) != resets_seen_;
  if (!has_just_cleared || main_->offset() < next_try_ || !main_->wants_more_than(sizes_.min_input)) return;
  next_try_ = main_->offset() + 8 * sizes_.min_input;
  const Decoder::Position now = main_->position();
  // A table stays in use for a helper's segment in hand, and for each that ended with no clear code.
  Helpers::Loan loan = helpers_.borrow(read_ahead_for(1, sizes_) + 2 * sizes_.max_input + sizes_.output +
                                       4 * Decoder::memory(now.dialect));
  if (loan.helpers == 0) return;
  backlog_ = std::make_shared<Backlog>(loan, loan.helpers * sizes_.output);
  dialect_ = now.dialect;
  last_offset_ = now.offset;
  scanner_.emplace(dialect_, now.bit, now.count);
  begin_segment(now.unread, now.unread.size(), std::nullopt);
}

bool ParallelDecoder::has_room() const {
  return input_held_ < read_ahead_for(backlog_->helpers(), sizes_);
}

void ParallelDecoder::read_ahead(ByteView& input) {
  while (!input.empty() && has_room()) {
    Segment& open = *segments_.back();
    Buffer& bytes = open.input;
    bytes.append(take_front(input, sizes_.min_input / 4));
    std::memset(bytes.prepare(unpack_slack), 0, unpack_slack);
    // A cut must not lie before what the main Decoder has already taken.
    const std::size_t earliest = std::max(sizes_.min_input, open.read_by_main);
    bool found = false;
    while (!found && scanner_->pass_next_clear(bytes.view())) found = scanner_->bit() / 8 >= earliest;
    if (found || bytes.size() >= sizes_.max_input) cut(found);
  }
}

void ParallelDecoder::begin_segment(ByteView start, std::size_t seen_by_main, std::optional<std::size_t> first_bit) {
  Segment& segment = *segments_.emplace_back(std::make_shared<Segment>());
  segment.dialect = dialect_;
  segment.offset = last_offset_;
  segment.first_bit = first_bit;
  segment.read_by_main = seen_by_main;
  segment.input.prepare(sizes_.max_input + sizes_.min_input / 2);
  segment.input.append(start);
}

// Ends the last segment where the scanner is. A byte that holds bits of both segments is in both.
void ParallelDecoder::cut(bool at_clear) {
  const std::shared_ptr<Segment> ended = segments_.back();
  Buffer& bytes = ended->input;
  // The scanner stays at an end code, and what follows that needs no scanning.
  const bool stuck = !at_clear && scanner_->bit() / 8 + 32 < bytes.size();
  if (stuck) scanner_.emplace(dialect_, SIZE_MAX / 2, 0);
  const std::size_t bit = scanner_->bit();
  const std::size_t start = std::min(bit / 8, bytes.size());
  const std::size_t end = at_clear ? (bit + 7) / 8 : bytes.size();
  last_offset_ += start;
  scanner_->drop_bytes(start);
  begin_segment(bytes.view().subspan(start), end - start, at_clear ? std::optional(bit % 8) : std::nullopt);
  bytes.truncate(end);
  input_held_ += bytes.capacity();
  offer(ended);
}

void ParallelDecoder::offer(const std::shared_ptr<Segment>& segment) {
  if (segment->first_bit && segment != segments_.front()) backlog_->add(segment);
  start_helpers();
}

void ParallelDecoder::start_helpers() {
  if (backlog_->wants_helper())
    helpers_.run(
        [backlog = backlog_, current = std::shared_ptr<Segment>()]() mutable { return backlog->step(current); });
}

void ParallelDecoder::take_over(Segment& segment) {
  segment.taken_over = true;
  const std::lock_guard lock(segment.mutex);
  if (segment.decoder && main_->wants_more_than(segment.output_size)) {
    segment.decoder->continue_from(*main_);
    main_ = std::move(segment.decoder);
    segment.read_by_main = segment.read_by_helper;
  } else {
    backlog_->output_held -= segment.output.size() * output_chunk;
    segment.output.clear();
  }
}

void ParallelDecoder::retire_first() {
  input_held_ -= segments_.front()->input.capacity();
  segments_.pop_front();
}

}  // namespace lzwd::lzw
