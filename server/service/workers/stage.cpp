#include "server/service/workers/stage.hpp"

namespace lzwd {

void JobControl::succeed() {
  const bool had_stopped = stopped_.exchange(true);
  if (had_stopped) return;
  settled_ = true;
  wake();
}

void JobControl::fail(const Problem& problem) {
  const bool had_stopped = stopped_.exchange(true);
  if (had_stopped) return;
  failure_ = problem;
  settled_ = true;
  wake();
}

bool JobControl::succeeded() const {
  if (!settled_) return false;
  if (failure_) throw Problem::from(*failure_);  // A plain copy would share its text with a worker's.
  return true;
}

void JobControl::post(Lane& lane, std::function<void()> work, bool continues) {
  auto guarded = [job = shared_from_this(), work = std::move(work)] {
    try {
      std::optional<WorkMeter::Span> span;
      if (job->meter_) span.emplace(*job->meter_);
      work();
    } catch (const std::exception& failure) {
      job->fail(Problem::from(failure));
    }
  };
  lane.post({std::move(guarded), &account_, continues});
}

void Stage::wake() {
  const std::size_t earlier_wakes = wakes_++;
  if (earlier_wakes == 0) schedule(false);
}

void Stage::schedule(bool continues) {
  job_.post(lane(), [this] { run_slice(); }, continues);
}

void Stage::run_slice() {
  const auto end = std::chrono::steady_clock::now() + time_slice;
  const Lane* const current = &lane();
  while (!job_.stopped()) {
    const std::size_t seen = wakes_;
    assert(seen != 0);
    const bool has_advanced = advance();
    if (!has_advanced) {
      const std::size_t later_wakes = wakes_.fetch_sub(seen) - seen;
      if (later_wakes == 0) return;
    }
    const bool stays_in_lane = &lane() == current;
    if (!stays_in_lane || std::chrono::steady_clock::now() >= end) return schedule(stays_in_lane);
  }
}

}  // namespace lzwd
