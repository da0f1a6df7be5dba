#include "codec/lz77/block_runs.hpp"

namespace lzwd::lz77 {

bool BlockRuns::offer(std::shared_ptr<BlockRun> run) {
  const std::lock_guard lock(mutex_);
  unfinished_.push_back(std::move(run));
  if (running_ == loan_.helpers) return false;
  ++running_;
  return true;
}

void BlockRuns::withdraw_all() {
  const std::lock_guard lock(mutex_);
  for (const std::shared_ptr<BlockRun>& run : unfinished_) run->done = true;
  unfinished_.clear();
}

std::optional<HeldOutput> BlockRuns::take_output(BlockRun& run, bool& done) {
  const std::lock_guard lock(mutex_);
  done = run.done;
  if (run.output.empty()) return std::nullopt;
  HeldOutput next = std::move(run.output.front());
  run.output.pop_front();
  return next;
}

std::shared_ptr<BlockRun> BlockRuns::next_without_helper() {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(unfinished_, false, &BlockRun::has_helper);
  return found != unfinished_.end() ? *found : nullptr;
}

bool BlockRuns::advance(BlockRun& run) {
  const std::lock_guard decoding(run.decoding);
  if (const std::lock_guard lock(mutex_); run.done) return false;
  HeldOutput made;
  bool done = true;
  try {
    ByteView unread = run.input.view().subspan(run.read);
    const Step step = run.decoder.step(unread, false);
    run.read = run.input.size() - unread.size();
    if (!step.output.empty()) made = {run.decoder.release_window(), step.output};
    done = step.next != Step::Next::call_again;
  } catch (const std::exception&) {
    run.fault = std::current_exception();
  }
  const std::lock_guard lock(mutex_);
  if (made.window) run.output.push_back(std::move(made));
  run.done = run.done || done;
  if (done) std::erase_if(unfinished_, [&run](const std::shared_ptr<BlockRun>& each) { return each.get() == &run; });
  return !done;
}

bool BlockRuns::help(std::shared_ptr<BlockRun>& current) {
  if (current && advance(*current)) return true;
  const std::lock_guard lock(mutex_);
  const auto next = std::ranges::find(unfinished_, false, &BlockRun::has_helper);
  current = next != unfinished_.end() ? *next : nullptr;
  if (current) current->has_helper = true;
  if (!current) --running_;
  return current != nullptr;
}

}  // namespace lzwd::lz77
