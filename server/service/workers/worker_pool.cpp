#include "server/service/workers/worker_pool.hpp"

#include <sys/resource.h>

#include "server/system/allocation.hpp"

namespace lzwd {

void Lane::post(RunQueue::Task task) {
  // A thread that posts a continuation is about to look at the queue itself.
  const bool needs_thread = !task.continues;
  {
    const std::lock_guard lock(pool_.mutex_);
    queue_.push(std::move(task));
    if (needs_thread) pool_.find_thread_for_work();
  }
  if (needs_thread) pool_.has_news_.notify_one();
}

std::size_t Lane::queue_depth() const {
  const std::lock_guard lock(pool_.mutex_);
  return queue_.size();
}

bool Lane::is_busy() const {
  const std::lock_guard lock(pool_.mutex_);
  return running_ != 0;
}

WorkerPool::WorkerPool(unsigned kept_threads, const char* thread_name, int niceness)
    : kept_threads_(kept_threads), thread_name_(thread_name), priority_(getpriority(PRIO_PROCESS, 0) + niceness) {
  try {
    const std::lock_guard lock(mutex_);
    while (threads_.size() < kept_threads) start_thread();
  } catch (const std::system_error&) {
    stop();
    throw std::runtime_error("The system cannot start more threads. Lower --workers.");
  }
}

WorkerPool::~WorkerPool() {
  stop();
  run_queued();
}

Lane& WorkerPool::add_lane(unsigned threads) {
  const std::lock_guard lock(mutex_);
  return lanes_.emplace_back(*this, threads);
}

void WorkerPool::start_thread() {
  std::list<std::thread> fresh(1);
  fresh.front() = std::thread([this, own = fresh.begin()] { serve(own); });
  threads_.splice(threads_.end(), fresh);
}

void WorkerPool::find_thread_for_work() {
  std::size_t wanted = 0;
  for (const Lane& lane : lanes_) wanted += std::min<std::size_t>(lane.threads_, lane.running_ + lane.queue_.size());
  if (wanted <= threads_.size() || kept_threads_ == 0 || stopping_) return;
  try {
    start_thread();
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): a kept thread will come to the work.
  }
}

void WorkerPool::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;  // From here on, the list of threads no longer changes.
  }
  has_news_.notify_all();
  for (std::thread& thread : threads_) {
    if (thread.joinable()) thread.join();
  }
  if (last_ended_.joinable()) last_ended_.join();
}

bool WorkerPool::run_queued() {
  Lock lock(mutex_);
  const bool had_work = lane_with_work() != nullptr;
  while (Lane* const lane = lane_with_work()) run_next(*lane, lock);
  return had_work;
}

Lane* WorkerPool::lane_with_work() {
  for (Lane& lane : lanes_) {
    if (lane.queue_.size() != 0 && lane.running_ < lane.threads_) return &lane;
  }
  return nullptr;
}

void WorkerPool::serve(std::list<std::thread>::iterator own) {
  pthread_setname_np(pthread_self(), thread_name_);
  setpriority(PRIO_PROCESS, 0, priority_);  // On Linux this affects only the calling thread.
  const ThreadCache cache;
  constexpr std::chrono::seconds long_idle{3};  // The server trims its heap a little later.
  const auto has_news = [this] { return stopping_ || lane_with_work() != nullptr; };
  Lock lock(mutex_);
  while (true) {
    const bool is_long_idle = !has_news_.wait_for(lock, long_idle, has_news);
    if (is_long_idle && threads_.size() > kept_threads_) break;
    if (is_long_idle) ThreadCache::empty();
    has_news_.wait(lock, has_news);
    Lane* const lane = lane_with_work();
    if (lane == nullptr) return;
    run_next(*lane, lock);
  }
  std::thread earlier = std::exchange(last_ended_, std::move(*own));
  threads_.erase(own);
  lock.unlock();
  if (earlier.joinable()) earlier.join();
}

void WorkerPool::run_next(Lane& lane, Lock& lock) {
  RunQueue::Task task = lane.queue_.pop();
  ++lane.running_;
  lock.unlock();
  const auto start = std::chrono::steady_clock::now();
  task.work();
  const auto time = std::chrono::steady_clock::now() - start;
  if (task.account != nullptr) task.account->used += time.count();
  task.work = nullptr;  // This may end a job, which can post.
  lock.lock();
  --lane.running_;
  lane.queue_.charge(task.level, time);
}

}  // namespace lzwd
