#pragma once

#include <array>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace lzwd {

// The threads that run codecs and touch the disk. Each job queues at most one task for each of its stages, which
// bounds the queues.
class WorkerPool {
 public:
  // Work that has just become possible is prompt, and work that has used up a slice is background. The two take
  // turns, so a small job passes any number of large ones and neither kind can starve.
  enum class Priority : std::uint8_t { prompt, background };

  explicit WorkerPool(unsigned size);
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;
  ~WorkerPool();  // Runs what is queued first.

  // `task` must not throw.
  void post(Priority priority, std::function<void()> task);

  [[nodiscard]] std::size_t size() const { return threads_.size(); }
  [[nodiscard]] std::size_t queue_depth() const;

 private:
  void work();
  std::function<void()> next_task();
  void stop();

  mutable std::mutex mutex_;
  std::condition_variable ready_;
  std::array<std::deque<std::function<void()>>, 2> queues_;
  std::size_t turn_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace lzwd
