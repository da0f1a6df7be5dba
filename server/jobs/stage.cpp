#include "server/jobs/stage.hpp"

#include <chrono>

namespace lzwd {

void JobControl::succeed() {
  if (stopped_.exchange(true)) return;
  settled_ = true;
  wake();
}

void JobControl::fail(const Problem& problem) {
  if (stopped_.exchange(true)) return;
  failure_ = problem;
  settled_ = true;
  wake();
}

bool JobControl::succeeded() const {
  if (!settled_) return false;
  if (failure_) throw Problem(*failure_);
  return true;
}

void Stage::wake() {
  if (wakes_++ == 0) schedule(WorkerPool::Priority::prompt);
}

void Stage::schedule(WorkerPool::Priority priority) {
  job_.pool().post(priority, [this, keep_alive = job_.shared_from_this()] {
    try {
      run_slice();
    } catch (const std::exception& failure) {
      job_.fail(Problem::from(failure));
    }
  });
}

void Stage::run_slice() {
  using Clock = std::chrono::steady_clock;
  const auto end = Clock::now() + std::chrono::milliseconds(1);
  while (!job_.stopped()) {
    const std::size_t seen = wakes_;
    if (!advance() && wakes_.fetch_sub(seen) == seen) return;
    if (Clock::now() < end) continue;
    schedule(WorkerPool::Priority::background);
    return;
  }
}

}  // namespace lzwd
