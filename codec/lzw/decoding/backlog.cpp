#include "codec/lzw/decoding/backlog.hpp"

#include "codec/core/stats.hpp"

namespace lzwd::lzw {

Backlog::Backlog(Helpers::Loan loan, std::size_t max_held) : loan_(std::move(loan)), max_held_(max_held) {
  // A helper pauses only between steps, so each may go past the limit by the output of one.
  constexpr std::size_t chunks_past_limit = 5;
  store_ = std::make_shared<OutputStore>(max_held / OutputStore::chunk_capacity + loan_.helpers * chunks_past_limit);
}

void Backlog::add(std::shared_ptr<Section> section) {
  const std::lock_guard lock(mutex_);
  waiting_.push_back(std::move(section));
}

void Backlog::share_table(std::uint64_t run, const std::shared_ptr<const FullTable>& table) {
  const std::lock_guard lock(mutex_);
  if (table) tables_.try_emplace(run, table);
}

void Backlog::forget_tables_before(std::uint64_t run) {
  const std::lock_guard lock(mutex_);
  tables_.erase(tables_.begin(), tables_.lower_bound(run));
}

bool Backlog::wants_helper() {
  const std::lock_guard lock(mutex_);
  const bool has_work = choose_section() != waiting_.end();
  // Waking a thread is costly, so it waits until there is room for a good stretch of work.
  if (!has_work || running_ == loan_.helpers || held_ > max_held_ * 3 / 4) return false;
  ++running_;
  return true;
}

bool Backlog::step(std::shared_ptr<Section>& current) {
  if (current && !decode_more(*current)) current.reset();
  const bool has_room = held_ < max_held_;
  if (current && has_room) return true;
  const std::lock_guard lock(mutex_);
  // A paused section is the next to be chosen, so that few decoders are ever left midway.
  if (current) waiting_.insert(waiting_.begin() + (waiting_.empty() ? 0 : 1), std::move(current));
  const auto next = choose_section();
  if (!has_room || next == waiting_.end()) {
    --running_;
    return false;
  }
  current = std::move(*next);
  waiting_.erase(next);
  return true;
}

// The main Decoder will soon come to the first section, and one that changes hands midway moves its table between
// cores. So a helper takes the first only if it can begin no other. Needs the lock.
Backlog::Queue::iterator Backlog::choose_section() {
  std::erase_if(waiting_, [](const std::shared_ptr<Section>& section) { return section->taken_over.load(); });
  if (waiting_.empty()) return waiting_.end();
  const auto can_begin = [this](const std::shared_ptr<Section>& section) {
    return section->start->count == 0 || tables_.contains(section->first_run);
  };
  const auto later = std::find_if(waiting_.begin() + 1, waiting_.end(), can_begin);
  return later == waiting_.end() && can_begin(waiting_.front()) ? waiting_.begin() : later;
}

// False once there is no more for a helper to do.
bool Backlog::decode_more(Section& section) {
  if (section.taken_over) return false;
  const std::lock_guard lock(section.mutex);
  if (section.taken_over) return false;
  try {
    if (!section.decoder) section.decoder = std::make_unique<Decoder>(*section.start, table_at_start(section));
    ByteView unread = section.input.view().subspan(section.read_by_helper);
    const Step step = section.decoder->step(unread, false);
    section.read_by_helper = section.input.size() - unread.size();
    keep_output(section, step.output);
    if (step.next == Step::Next::call_again) return true;
    share_table(section.last_run, section.decoder->suspend());
    if (section.leaves_new_table) held_ += section.table_memory = Decoder::memory(section.start->dialect);
  } catch (const std::exception&) {
    section.decoder.reset();  // The main Decoder will meet the same fault, in its turn.
  }
  return false;
}

void Backlog::keep_output(Section& section, ByteView bytes) {
  section.stats.original_bytes += bytes.size();
  if (section.keep == Section::Keep::crc32) section.stats.crc32 = update_crc32(section.stats.crc32, bytes);
  if (section.keep != Section::Keep::bytes) return;
  std::deque<OutputStore::Chunk>& output = section.output;
  while (!bytes.empty()) {
    if (output.empty() || output.back().is_full()) {
      output.push_back(store_->take());
      held_ += OutputStore::chunk_capacity;
    }
    output.back().fill_from(bytes);
  }
}

std::shared_ptr<const FullTable> Backlog::table_at_start(const Section& section) {
  const std::lock_guard lock(mutex_);
  return section.start->count == 0 ? nullptr : tables_.at(section.first_run);
}

}  // namespace lzwd::lzw
