#include "server/service/workers/stage.hpp"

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
  if (failure_) throw Problem::from(*failure_);  // A plain copy would share its text with a worker's.
  return true;
}

void Stage::wake() {
  if (wakes_++ == 0) schedule(false);
}

void Stage::schedule(bool continues) {
  const auto work = [this, keep_alive = job_.shared_from_this()] {
    try {
      run_slice();
    } catch (const std::exception& failure) {
      job_.fail(Problem::from(failure));
    }
  };
  pool_.post({work, &job_.account(), continues});
}

void Stage::run_slice() {
  using Clock = std::chrono::steady_clock;
  const auto end = Clock::now() + WorkerPool::slice;
  while (!job_.stopped()) {
    const std::size_t seen = wakes_;
    assert(seen != 0);
    if (!advance() && wakes_.fetch_sub(seen) == seen) return;
    if (Clock::now() < end) continue;
    schedule(true);
    return;
  }
}

}  // namespace lzwd
