#pragma once

#include <array>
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
  // A worker gives each kind of work a turn of one slice. So a small job passes any number of large ones, the light
  // stages of a large job pass its heavy ones, and nothing can starve.
  enum class Kind : std::uint8_t {
    new_job,    // Of a job that has had little time so far.
    woken,      // Has just become possible.
    continued,  // Has used up a slice. Only a worker may post this.
  };

  static constexpr std::chrono::milliseconds slice{1};

  explicit WorkerPool(unsigned size);
  ~WorkerPool();  // Runs what is queued first.

  // `task` must not throw.
  void post(Kind kind, std::function<void()> task);

  [[nodiscard]] std::size_t size() const { return threads_.size(); }
  [[nodiscard]] std::size_t queue_depth() const;

 private:
  struct Turn {
    std::size_t queue = 0;
    std::chrono::steady_clock::time_point end;
  };

  void work();
  std::function<void()> next_task(Turn& turn);
  void stop();

  mutable std::mutex mutex_;
  std::condition_variable ready_;
  std::array<std::deque<std::function<void()>>, 3> queues_;
  std::size_t queued_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace lzwd
