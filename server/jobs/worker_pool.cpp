#include "server/jobs/worker_pool.hpp"

#include <pthread.h>

namespace lzwd {

WorkerPool::WorkerPool(unsigned size) {
  try {
    while (threads_.size() < size) threads_.emplace_back([this] { work(); });
  } catch (const std::system_error&) {
    stop();
    throw std::runtime_error("the system cannot start " + std::to_string(size) + " threads; lower --workers");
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
}

void WorkerPool::post(Priority priority, std::function<void()> task) {
  {
    const std::lock_guard lock(mutex_);
    queues_.at(static_cast<std::size_t>(priority)).push_back(std::move(task));
  }
  // Background work comes from a worker that is about to look at the queue itself.
  if (priority == Priority::prompt) ready_.notify_one();
}

std::size_t WorkerPool::queue_depth() const {
  const std::lock_guard lock(mutex_);
  return queues_[0].size() + queues_[1].size();
}

void WorkerPool::work() {
  pthread_setname_np(pthread_self(), "lzwd-worker");
  while (const std::function<void()> task = next_task()) task();
}

std::function<void()> WorkerPool::next_task() {
  std::unique_lock lock(mutex_);
  ready_.wait(lock, [this] { return stopping_ || !queues_[0].empty() || !queues_[1].empty(); });
  if (queues_[turn_].empty()) turn_ ^= 1;
  auto& queue = queues_[turn_];
  if (queue.empty()) return {};
  turn_ ^= 1;
  std::function<void()> task = std::move(queue.front());
  queue.pop_front();
  return task;
}

}  // namespace lzwd
