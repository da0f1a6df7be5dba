#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "codec/core/bytes.hpp"

namespace lzwd {

// The threads that run codecs and touch the disk. Each job queues at most one task for each of its stages, which
// bounds the queues.
class WorkerPool : NonCopyable {
 public:
  // A worker gives each kind of work a turn of one time slice. So a small job passes any number of large ones, the
  // light stages of a large job pass its heavy ones, and nothing can starve.
  enum class Kind : std::uint8_t {
    new_job,    // The task belongs to a job that has had little time so far.
    woken,      // The task was blocked, and can now go on.
    continued,  // The task has used up a time slice. Only a worker may post this.
  };

  static constexpr std::chrono::milliseconds slice{1};

  // With a size of 0 there are no threads, and the owner calls run_queued().
  // `niceness` lowers the threads' priority, as nice(1) does.
  explicit WorkerPool(unsigned size, const char* thread_name = "lzwd-worker", int niceness = 0);
  ~WorkerPool();  // Runs what is queued first.

  // `task` must not throw.
  void post(Kind kind, std::function<void()> task);

  [[nodiscard]] std::size_t size() const { return std::max<std::size_t>(threads_.size(), 1); }
  void run_queued();
  [[nodiscard]] std::size_t queue_depth() const;
  [[nodiscard]] bool is_busy() const { return running_ != 0; }

 private:
  struct Turn {
    std::size_t queue = 0;
    std::chrono::steady_clock::time_point end;
  };

  void work(const char* thread_name, int niceness);
  std::function<void()> next_task(Turn& turn);
  void stop();

  mutable std::mutex mutex_;
  std::condition_variable ready_;
  std::array<std::deque<std::function<void()>>, 3> queues_;
  std::size_t queued_ = 0;
  std::atomic<unsigned> running_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

// Calls `work` for each number below `count`, on the caller's thread and `threads` - 1 others. `work` must not throw.
void share_out(std::size_t count, unsigned threads, const std::function<void(std::size_t)>& work);

}  // namespace lzwd
