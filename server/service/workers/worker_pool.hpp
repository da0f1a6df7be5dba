#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "codec/core/bytes.hpp"
#include "server/service/workers/run_queue.hpp"

namespace lzwd {

// The threads that run codecs and touch the disk. Each job queues at most one task for each of its stages, which
// bounds the queues.
class WorkerPool : NonCopyable {
 public:
  static constexpr std::chrono::milliseconds slice{1};

  // With a size of 0 there are no threads, and the owner calls run_queued().
  // `niceness` lowers the threads' priority, as nice(1) does.
  explicit WorkerPool(unsigned size, const char* thread_name = "lzwd-worker", int niceness = 0);
  ~WorkerPool();  // Runs what is queued first.

  // Moves each thread to a CPU of its own, for a caller that will work beside them. Call it before any post().
  void spread_out();

  // Its work must not throw. Only a worker may post one that `continues`.
  void post(RunQueue::Task task);

  [[nodiscard]] std::size_t size() const { return std::max<std::size_t>(threads_.size(), 1); }
  void run_queued();
  [[nodiscard]] std::size_t queue_depth() const;
  [[nodiscard]] bool is_busy() const { return running_ != 0; }

 private:
  void work(const char* thread_name, int niceness);
  void run_next(std::unique_lock<std::mutex>& lock);
  void stop();

  mutable std::mutex mutex_;
  std::condition_variable ready_;
  RunQueue queue_;
  std::atomic<unsigned> running_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

// Calls `work` for each number below `count`, on the caller's thread and `threads` - 1 others. `work` must not throw.
void share_out(std::size_t count, unsigned threads, const std::function<void(std::size_t)>& work);

}  // namespace lzwd
