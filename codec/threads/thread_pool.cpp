#include "codec/threads/thread_pool.hpp"

#include <pthread.h>
#include <sched.h>

#include <atomic>
#include <condition_variable>
#include <csignal>
#include <deque>
#include <mutex>
#include <thread>

namespace lzwd {
namespace {

// A child of fork() has only the thread that called it. A step that was under way would never end there, and would
// keep its locks. So fork() and the steps exclude each other.
std::atomic<unsigned> steps_under_way = 0;
std::atomic<unsigned> forks_under_way = 0;
std::atomic<unsigned> generation = 0;  // How many forks lie between the first process and this one.

void wait_until_zero(const std::atomic<unsigned>& count) {
  while (count != 0) std::this_thread::sleep_for(std::chrono::microseconds(100));
}

void watch_for_forks() {
  const auto before = [] {
    ++forks_under_way;
    wait_until_zero(steps_under_way);
  };
  const auto in_parent = [] { --forks_under_way; };
  const auto in_child = [] {
    forks_under_way = 0;
    steps_under_way = 0;
    ++generation;
  };
  [[maybe_unused]] static const int once = pthread_atfork(before, in_parent, in_child);
}

bool take_step_between_forks(std::function<bool()>& work) {
  for (++steps_under_way; forks_under_way != 0; ++steps_under_way) {
    --steps_under_way;
    wait_until_zero(forks_under_way);
  }
  const bool has_more = work();
  if (!has_more) work = nullptr;
  --steps_under_way;
  return has_more;
}

}  // namespace

unsigned allowed_cpus() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return static_cast<unsigned>(CPU_COUNT(&allowed));
  return std::max(std::thread::hardware_concurrency(), 1U);
}

void let_kernel_choose_cpu() {
  std::this_thread::sleep_for(std::chrono::microseconds(1));
}

struct ThreadPool::Crew {
  // Takes one step of each piece of work in turn, so that a decoder's helper cannot keep an encoder's from starting.
  void serve() {
    let_kernel_choose_cpu();
    std::unique_lock lock(mutex);
    while (true) {
      ++idle;
      has_news.wait(lock, [this] { return is_ending || !waiting.empty(); });
      --idle;
      if (is_ending) return;
      std::function<bool()> work = std::move(waiting.front());
      waiting.pop_front();
      lock.unlock();
      const bool has_more = take_step_between_forks(work);
      lock.lock();
      if (has_more) waiting.push_back(std::move(work));
    }
  }

  // A thread that cannot be started only makes the work slower.
  void start_thread() {
    sigset_t all;
    sigset_t usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    try {
      threads.emplace_back([this] { serve(); });
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
    }
    pthread_sigmask(SIG_SETMASK, &usual, nullptr);
  }

  const unsigned own_generation = generation;
  std::mutex mutex;  // The mutex guards the fields below.
  std::condition_variable has_news;
  std::deque<std::function<bool()>> waiting;
  std::vector<std::thread> threads;
  std::size_t idle = 0;
  bool is_ending = false;
};

ThreadPool::ThreadPool(unsigned most_threads) : most_threads_(most_threads), crew_(std::make_unique<Crew>()) {
  watch_for_forks();
}

ThreadPool::~ThreadPool() {
  forget_threads_after_fork();
  {
    const std::lock_guard lock(crew_->mutex);
    crew_->is_ending = true;
  }
  crew_->has_news.notify_all();
  for (std::thread& thread : crew_->threads) thread.join();
}

// The parent's threads can be neither joined nor destroyed here, so their crew is left as it is.
void ThreadPool::forget_threads_after_fork() {
  if (crew_->own_generation == generation) return;
  [[maybe_unused]] const Crew* const abandoned = crew_.release();
  crew_ = std::make_unique<Crew>();
}

void ThreadPool::run(std::function<bool()> work) {
  forget_threads_after_fork();
  std::unique_lock lock(crew_->mutex);
  crew_->waiting.push_back(std::move(work));
  const bool needs_thread = crew_->waiting.size() > crew_->idle && crew_->threads.size() < most_threads_;
  if (needs_thread) crew_->start_thread();
  lock.unlock();
  crew_->has_news.notify_one();
  if (needs_thread) let_kernel_choose_cpu();
}

std::unique_ptr<Helpers> OwnHelpers::for_option(unsigned threads) {
  // Each thread has buffers of its own, so a number that is out of all proportion is cut down.
  constexpr unsigned most_threads = 256;
  const unsigned count = std::min(threads == 0 ? allowed_cpus() : threads, most_threads);
  return count > 1 ? std::make_unique<OwnHelpers>(count - 1) : nullptr;
}

}  // namespace lzwd
