#include "codec/lzw/parallel_decoder.hpp"

namespace lzwd::lzw {
namespace {

// Several, because they differ in how long they take, and some must wait for a table.
constexpr std::size_t segments_per_thread = 6;

// A segment is filled a little at a time, and so may go somewhat past max_input.
std::size_t segment_memory(const SegmentSizes& sizes) {
  return sizes.max_input + sizes.min_input / 2;
}

}  // namespace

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
  if (omitted_.original_bytes != 0) return {{}, Step::Next::call_again};
  if (!first.output.empty()) {
    sent_ = std::move(first.output.front());
    first.output.pop_front();
    backlog_->release(Backlog::output_chunk);
    start_helpers();
    return {sent_.view(), Step::Next::call_again};
  }

  const bool is_all = segments_.size() == 1 && input.empty();
  ByteView unread = first.input.view().subspan(first.read_by_main);
  Step step = main_->step(unread, last && is_all);
  first.read_by_main = first.input.size() - unread.size();
  if (step.next == Step::Next::needs_input && !is_all) {
    // Retiring frees the memory that the output lies in.
    if (segments_.size() > 1 && step.output.empty()) retire_first();
    step.next = Step::Next::call_again;
  }
  return step;
}

Stats ParallelDecoder::take_omitted_output(bool with_crc32) {
  keep_ = with_crc32 ? Segment::Keep::crc32 : Segment::Keep::size;
  return std::exchange(omitted_, {});
}

// A short stream never gets as far as asking, and so pays nothing.
void ParallelDecoder::try_to_borrow() {
  const bool has_just_cleared = std::exchange(resets_seen_, main_->resets()) != resets_seen_;
  if (!has_just_cleared && !main_->table_is_full()) return;
  if (main_->offset() < next_try_ || !main_->wants_more_than(sizes_.min_input)) return;
  next_try_ = main_->offset() + 8 * sizes_.min_input;
  const Decoder::Position now = main_->position();
  // The tables are those of a helper's segment in hand, of one that it paused, and the one that the caller borrows.
  Helpers::Loan loan = helpers_.borrow(2 * segments_per_thread * (segment_memory(sizes_) + Decoder::input_memory) +
                                       sizes_.held + 3 * Decoder::memory(now.dialect));
  if (loan.helpers == 0) return;
  backlog_ = std::make_shared<Backlog>(loan, loan.helpers * sizes_.held);
  dialect_ = now.dialect;
  last_offset_ = now.offset;
  scanner_.emplace(dialect_, now.bit, now.count);
  begin_segment(main_->unread(), main_->unread().size());
}

bool ParallelDecoder::has_room() const {
  return segments_.size() < (backlog_->helpers() + 1) * segments_per_thread;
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
    while (!found && scanner_->pass_next_clear(bytes.view())) {
      open.last_run = ++run_;
      found = scanner_->bit() / 8 >= earliest;
    }
    if (found || bytes.size() >= sizes_.max_input) cut(found);
  }
}

Segment& ParallelDecoder::begin_segment(ByteView start, std::size_t seen_by_main) {
  Segment& segment = *segments_.emplace_back(std::make_shared<Segment>());
  segment.first_run = segment.last_run = run_;
  segment.keep = keep_;
  segment.read_by_main = seen_by_main;
  segment.input.prepare(segment_memory(sizes_));
  segment.input.append(start);
  return segment;
}

// Ends the last segment where the scanner is. A byte that holds bits of both segments is in both.
void ParallelDecoder::cut(bool at_clear) {
  const std::shared_ptr<Segment> ended = segments_.back();
  Buffer& bytes = ended->input;
  const std::uint64_t count = scanner_->count();
  // The scanner stays at an end code, and what follows that needs no scanning.
  const bool stuck = !at_clear && scanner_->bit() / 8 + 32 < bytes.size();
  if (stuck) scanner_.emplace(dialect_, SIZE_MAX / 2, 0);
  const std::size_t bit = scanner_->bit();
  const std::size_t start = std::min(bit / 8, bytes.size());
  const bool helper_can_start =
      bit <= bytes.size() * 8 && start >= ended->read_by_main && (count == 0 || count >= dialect_.codes_to_fill());
  const std::size_t end = helper_can_start ? (bit + 7) / 8 : bytes.size();
  last_offset_ += start;
  scanner_->drop_bytes(start);
  Segment& next = begin_segment(bytes.view().subspan(start), end - start);
  if (helper_can_start) next.start = {dialect_, last_offset_, bit % 8, count};
  bytes.truncate(end);
  const bool borrows_table = ended->start && ended->start->count != 0 && ended->first_run == ended->last_run;
  ended->leaves_new_table = count != 0 && !borrows_table;
  offer(ended);
}

void ParallelDecoder::offer(const std::shared_ptr<Segment>& segment) {
  if (segment->start && segment != segments_.front()) backlog_->add(segment);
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
  backlog_->release(segment.table_memory);
  if (segment.decoder && main_->wants_more_than(segment.stats.original_bytes)) {
    segment.decoder->continue_from(*main_);
    main_ = std::move(segment.decoder);
    segment.read_by_main = segment.read_by_helper;
    if (segment.keep != Segment::Keep::bytes) omitted_ = segment.stats;
  } else {
    backlog_->release(segment.output.size() * Backlog::output_chunk);
    segment.output.clear();
  }
}

void ParallelDecoder::retire_first() {
  const std::uint64_t run = segments_.front()->last_run;
  segments_.pop_front();
  backlog_->forget_tables_before(run);
  backlog_->share_table(run, main_->suspend());
  start_helpers();
}

}  // namespace lzwd::lzw
