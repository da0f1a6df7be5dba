#include "codec/lzw/decoding/parallel_decoder.hpp"

namespace lzwd::lzw {
namespace {

// Several, because they differ in how long they take, and some must wait for a table.
constexpr std::size_t sections_per_thread = 6;

// After a refusal the workers are likely to stay busy for a while.
constexpr std::size_t sections_between_tries = 8;
// The scanner stops short of the input's end by at most a clear code and its padding, unless it has met an end code.
constexpr std::size_t longest_unscanned_tail = 32;

// A section is filled a little at a time, and so may go somewhat past max_input.
std::size_t section_memory(const SectionSizes& sizes) {
  return sizes.max_input + sizes.min_input / 2;
}

}  // namespace

ParallelDecoder::ParallelDecoder(const Dialect& dialect, std::uint64_t stop_at, Helpers& helpers,
                                 const SectionSizes& sizes)
    : helpers_(helpers),
      sizes_(sizes),
      main_(std::make_unique<Decoder>(dialect, stop_at)),
      next_try_(sizes.min_input),
      dialect_(dialect) {}

ParallelDecoder::~ParallelDecoder() {
  for (const std::shared_ptr<Section>& section : sections_) section->taken_over = true;
}

Step ParallelDecoder::step(ByteView& input, bool last) {
  if (sections_.empty()) try_to_borrow();
  if (sections_.empty()) return main_->step(input, last);

  read_ahead(input);
  if (last && input.empty() && !all_offered_) {
    all_offered_ = true;
    offer(sections_.back());
  }
  if (input.empty() && !last && has_room() && helpers_.input_is_waiting()) return {{}, Step::Next::needs_input};
  Section& first = *sections_.front();
  if (!first.taken_over) take_over(first);
  if (omitted_.original_bytes != 0) return {{}, Step::Next::call_again};
  if (!first.output.empty()) {
    sent_ = std::move(first.output.front());
    first.output.pop_front();
    backlog_->release(OutputStore::chunk_capacity);
    start_helpers();
    return {sent_.view(), Step::Next::call_again};
  }

  const bool is_all = sections_.size() == 1 && input.empty();
  ByteView unread = first.input.view().subspan(first.read_by_main);
  Step step = main_->step(unread, last && is_all);
  first.read_by_main = first.input.size() - unread.size();
  if (step.next == Step::Next::needs_input && !is_all) {
    // Retiring frees the memory that the output lies in.
    if (sections_.size() > 1 && step.output.empty()) retire_first();
    step.next = Step::Next::call_again;
  } else if (step.next == Step::Next::done || (step.next == Step::Next::needs_input && !helpers_.input_is_waiting())) {
    // The main Decoder has caught up, and the next input may be long in coming, or never come.
    sections_.clear();
    backlog_.reset();
    sent_ = {};
    next_try_ = main_->offset() + sizes_.min_input;
  }
  return step;
}

Stats ParallelDecoder::take_omitted_output(bool with_crc32) {
  keep_ = with_crc32 ? Section::Keep::crc32 : Section::Keep::size;
  return std::exchange(omitted_, {});
}

// A short stream never gets as far as asking, and so pays nothing.
void ParallelDecoder::try_to_borrow() {
  const bool has_just_cleared = main_->resets() != resets_seen_;
  resets_seen_ = main_->resets();
  if (!has_just_cleared && !main_->table_is_full()) return;
  if (main_->offset() < next_try_ || !main_->wants_more_than(sizes_.min_input)) return;
  if (!helpers_.input_is_waiting()) return;
  next_try_ = main_->offset() + sections_between_tries * sizes_.min_input;
  const Decoder::Position now = main_->position();
  // The tables are those of a helper's section in hand, of one that it paused, and the one that the caller borrows.
  const std::size_t memory_each = 2 * sections_per_thread * (section_memory(sizes_) + Decoder::input_memory) +
                                  sizes_.held + 3 * Decoder::memory(now.dialect);
  const Helpers::Loan loan = helpers_.borrow({.memory_each = memory_each, .most = Helpers::most_for_a_decoder});
  if (loan.helpers == 0) return;
  backlog_ = std::make_shared<Backlog>(loan, loan.helpers * sizes_.held);
  dialect_ = now.dialect;
  last_offset_ = now.offset;
  scanner_.emplace(dialect_, now.bit, now.count);
  begin_section(main_->unread(), main_->unread().size());
}

bool ParallelDecoder::has_room() const {
  return sections_.size() < (backlog_->helpers() + 1) * sections_per_thread;
}

void ParallelDecoder::read_ahead(ByteView& input) {
  while (!input.empty() && has_room()) {
    Section& open = *sections_.back();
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

Section& ParallelDecoder::begin_section(ByteView start, std::size_t seen_by_main) {
  Section& section = *sections_.emplace_back(std::make_shared<Section>());
  section.first_run = section.last_run = run_;
  section.keep = keep_;
  section.read_by_main = seen_by_main;
  section.input.prepare(section_memory(sizes_));
  section.input.append(start);
  return section;
}

// Ends the last section where the scanner is. A byte that holds bits of both sections is in both.
void ParallelDecoder::cut(bool at_clear) {
  const std::shared_ptr<Section> ended = sections_.back();
  Buffer& bytes = ended->input;
  const std::uint64_t count = scanner_->count();
  // The scanner stays at an end code, and what follows that needs no scanning.
  const bool stuck = !at_clear && scanner_->bit() / 8 + longest_unscanned_tail < bytes.size();
  if (stuck) scanner_.emplace(dialect_, SIZE_MAX / 2, 0);
  const std::size_t bit = scanner_->bit();
  const std::size_t start = std::min(bit / 8, bytes.size());
  const bool helper_can_start =
      bit <= bytes.size() * 8 && start >= ended->read_by_main && (count == 0 || count >= dialect_.codes_to_fill());
  const std::size_t end = helper_can_start ? (bit + 7) / 8 : bytes.size();
  last_offset_ += start;
  scanner_->drop_bytes(start);
  Section& next = begin_section(bytes.view().subspan(start), end - start);
  if (helper_can_start) next.start = {dialect_, last_offset_, bit % 8, count};
  bytes.truncate(end);
  const bool borrows_table = ended->start && ended->start->count != 0 && ended->first_run == ended->last_run;
  ended->leaves_new_table = count != 0 && !borrows_table;
  offer(ended);
}

void ParallelDecoder::offer(const std::shared_ptr<Section>& section) {
  if (section->start && section != sections_.front()) backlog_->add(section);
  start_helpers();
}

void ParallelDecoder::start_helpers() {
  if (backlog_->wants_helper())
    helpers_.run(
        [backlog = backlog_, current = std::shared_ptr<Section>()]() mutable { return backlog->step(current); });
}

void ParallelDecoder::take_over(Section& section) {
  section.taken_over = true;
  const std::lock_guard lock(section.mutex);
  backlog_->release(section.table_memory);
  if (section.decoder && main_->wants_more_than(section.stats.original_bytes)) {
    section.decoder->continue_from(*main_);
    main_ = std::move(section.decoder);
    section.read_by_main = section.read_by_helper;
    if (section.keep != Section::Keep::bytes) omitted_ = section.stats;
  } else {
    backlog_->release(section.output.size() * OutputStore::chunk_capacity);
    section.output.clear();
  }
}

void ParallelDecoder::retire_first() {
  assert(sections_.size() > 1 && sections_.front()->output.empty());
  const std::uint64_t run = sections_.front()->last_run;
  sections_.pop_front();
  backlog_->forget_tables_before(run);
  backlog_->share_table(run, main_->suspend());
  start_helpers();
}

}  // namespace lzwd::lzw
