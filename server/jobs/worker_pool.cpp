#include "server/jobs/worker_pool.hpp"

#include <pthread.h>
#include <unistd.h>

#include "server/config/allocation.hpp"

namespace lzwd {

WorkerPool::WorkerPool(unsigned size, const char* thread_name, int niceness) {
  try {
    while (threads_.size() < size) threads_.emplace_back([=, this] { work(thread_name, niceness); });
  } catch (const std::system_error&) {
    stop();
    throw std::runtime_error("The system cannot start more threads. Lower --workers.");
  }
}

WorkerPool::~WorkerPool() {
  stop();
}

void WorkerPool::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  ready_.notify_all();
  for (std::thread& thread : threads_) thread.join();
  run_queued();
}

void WorkerPool::run_queued() {
  for (Turn turn; queue_depth() != 0;) next_task(turn)();
}

void WorkerPool::post(Kind kind, std::function<void()> task) {
  {
    const std::lock_guard lock(mutex_);
    queues_.at(static_cast<std::size_t>(kind)).push_back(std::move(task));
    ++queued_;
  }
  // A worker that posts a continuation is about to look at the queues itself.
  if (kind != Kind::continued) ready_.notify_one();
}

std::size_t WorkerPool::queue_depth() const {
  const std::lock_guard lock(mutex_);
  return queued_;
}

void WorkerPool::work(const char* thread_name, int niceness) {
  pthread_setname_np(pthread_self(), thread_name);
  if (niceness != 0) std::ignore = nice(niceness);  // On Linux this affects only the calling thread.
  const ThreadCache cache;
  Turn turn;
  while (const std::function<void()> task = next_task(turn)) {
    ++running_;
    task();
    --running_;
  }
}

std::function<void()> WorkerPool::next_task(Turn& turn) {
  std::unique_lock lock(mutex_);
  ready_.wait(lock, [this] { return stopping_ || queued_ != 0; });
  if (queued_ == 0) return {};
  const auto now = std::chrono::steady_clock::now();
  while (now >= turn.end || queues_.at(turn.queue).empty()) turn = {(turn.queue + 1) % queues_.size(), now + slice};
  auto& queue = queues_.at(turn.queue);
  std::function<void()> task = std::move(queue.front());
  queue.pop_front();
  --queued_;
  return task;
}

void share_out(std::size_t count, unsigned threads, const std::function<void(std::size_t)>& work) {
  std::atomic<std::size_t> next = 0;
  const auto take_turns = [&] {
    for (std::size_t index = next++; index < count; index = next++) work(index);
  };
  WorkerPool others(threads - 1);
  for (unsigned posted = 1; posted < threads; ++posted) others.post(WorkerPool::Kind::woken, take_turns);
  const ThreadCache cache;
  take_turns();
}

}  // namespace lzwd
