#include "server/service/workers/worker_pool.hpp"

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include <optional>

#include "server/system/allocation.hpp"

namespace lzwd {
namespace {

// Linux may queue a new thread behind its busy parent for several milliseconds, which is as long as many commands take.
// This moves the thread to the usable CPU that comes `steps` after the caller's, and then lets it run on any again.
void start_elsewhere(std::thread& thread, std::size_t steps) {
  cpu_set_t usable;
  const int own = sched_getcpu();
  if (own < 0 || sched_getaffinity(0, sizeof usable, &usable) != 0) return;
  auto cpu = static_cast<std::size_t>(own);
  for (steps %= static_cast<std::size_t>(CPU_COUNT(&usable)); steps != 0;) {
    cpu = (cpu + 1) % CPU_SETSIZE;
    if (CPU_ISSET(cpu, &usable)) --steps;
  }
  cpu_set_t chosen{};
  CPU_SET(cpu, &chosen);
  if (pthread_setaffinity_np(thread.native_handle(), sizeof chosen, &chosen) == 0)
    pthread_setaffinity_np(thread.native_handle(), sizeof usable, &usable);
}

}  // namespace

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

void WorkerPool::spread_out() {
  for (std::size_t index = 0; index < threads_.size(); ++index) start_elsewhere(threads_[index], index + 1);
}

void WorkerPool::run_queued() {
  for (std::unique_lock lock(mutex_); queue_.size() != 0;) run_next(lock);
}

void WorkerPool::post(RunQueue::Task task) {
  // A worker that posts a continuation is about to look at the queue itself.
  const bool needs_worker = !task.continues;
  {
    const std::lock_guard lock(mutex_);
    queue_.push(std::move(task));
  }
  if (needs_worker) ready_.notify_one();
}

std::size_t WorkerPool::queue_depth() const {
  const std::lock_guard lock(mutex_);
  return queue_.size();
}

void WorkerPool::work(const char* thread_name, int niceness) {
  pthread_setname_np(pthread_self(), thread_name);
  if (niceness != 0) std::ignore = nice(niceness);  // On Linux this affects only the calling thread.
  const ThreadCache cache;
  constexpr std::chrono::seconds idle_before_emptying_cache{3};  // The server trims its heap a little later.
  const auto has_news = [this] { return stopping_ || queue_.size() != 0; };
  for (std::unique_lock lock(mutex_);; run_next(lock)) {
    if (!ready_.wait_for(lock, idle_before_emptying_cache, has_news)) {
      ThreadCache::empty();
      ready_.wait(lock, has_news);
    }
    if (queue_.size() == 0) return;
  }
}

void WorkerPool::run_next(std::unique_lock<std::mutex>& lock) {
  RunQueue::Task task = queue_.pop();
  ++running_;
  lock.unlock();
  const auto start = std::chrono::steady_clock::now();
  task.work();
  const auto time = std::chrono::steady_clock::now() - start;
  if (task.account != nullptr) task.account->used += time.count();
  task.work = nullptr;  // This may end a job, which can post.
  lock.lock();
  --running_;
  queue_.charge(task.level, time);
}

void share_out(std::size_t count, unsigned threads, const std::function<void(std::size_t)>& work) {
  std::atomic<std::size_t> next = 0;
  const auto take_turns = [&] {
    for (std::size_t index = next++; index < count; index = next++) work(index);
  };
  WorkerPool others(threads - 1);
  others.spread_out();
  for (unsigned posted = 1; posted < threads; ++posted) others.post({take_turns});
  // A lone caller mostly frees what its helpers allocate, and keeping that would make them take fresh memory.
  std::optional<ThreadCache> cache;
  if (threads > 1) cache.emplace();
  take_turns();
}

}  // namespace lzwd
