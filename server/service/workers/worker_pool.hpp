#pragma once

#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>

#include "codec/core/bytes.hpp"
#include "server/service/workers/run_queue.hpp"

namespace lzwd {

// How long a task that can be interrupted runs before it queues again.
inline constexpr std::chrono::milliseconds time_slice{1};

class WorkerPool;

// One kind of work in a pool, which may have only so many of its threads at once. Any thread may call it. Each job
// queues at most one task for each of its stages and helpers, which bounds the queue.
class Lane : NonCopyable {
 public:
  Lane(WorkerPool& pool, unsigned threads) : pool_(pool), threads_(threads) {}

  // The work must not throw. Only a task of this lane may post one that `continues`.
  void post(RunQueue::Task task);
  [[nodiscard]] unsigned size() const { return threads_; }
  [[nodiscard]] std::size_t queue_depth() const;
  [[nodiscard]] bool is_busy() const;

 private:
  friend WorkerPool;

  WorkerPool& pool_;
  const unsigned threads_;
  RunQueue queue_;  // The pool's mutex guards this and the next field.
  unsigned running_ = 0;
};

// Threads that serve lanes. Some are there from the start. More start when the lanes have work for them, and end again
// after a few idle seconds. Its owner adds the lanes before any work is posted, and stops it.
class WorkerPool : NonCopyable {
 public:
  // With no kept thread it starts none at all, and the owner calls run_queued(). `niceness` lowers the threads'
  // priority, as nice(1) does.
  explicit WorkerPool(unsigned kept_threads, const char* thread_name = "lzwd-worker", int niceness = 0);
  ~WorkerPool();

  [[nodiscard]] Lane& add_lane(unsigned threads);

  // Ends the threads once they have no work. Tasks can still be posted, and then wait for run_queued().
  void stop();
  // Runs tasks on the caller's thread until there are none. False if there were none to begin with.
  bool run_queued();

 private:
  friend Lane;
  using Lock = std::unique_lock<std::mutex>;

  // The caller of these four must hold the mutex.
  void start_thread();
  void find_thread_for_work();
  [[nodiscard]] Lane* lane_with_work();
  static void run_next(Lane& lane, Lock& lock);

  void serve(std::list<std::thread>::iterator own);

  const unsigned kept_threads_;
  const char* thread_name_;
  const int priority_;
  mutable std::mutex mutex_;  // The mutex guards the fields below.
  std::condition_variable has_news_;
  std::list<Lane> lanes_;
  std::list<std::thread> threads_;
  std::thread last_ended_;  // An idle thread leaves itself here, and the next one to end joins it.
  bool stopping_ = false;
};

}  // namespace lzwd
