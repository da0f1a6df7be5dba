// The order in which workers take tasks. The policy:
//
// - A job's level is set by the worker time that it has had: under 4 ms, 64 ms, 1 s, and so on, each 16 times the last.
// - Within a level the oldest job goes first. So jobs finish one after another while their tables are in the cache, and
//   none stays first for longer than it takes to reach the next level.
// - The levels that have work share the time equally, but the lowest gets four shares. So a small job passes any number
//   of large ones, and nothing starves.
// - Within a job, a stage that was woken passes one that has just had its time slice.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <functional>
#include <vector>

namespace lzwd {

// A job's standing with the workers.
struct Account {
  const std::uint64_t arrival = next_arrival();
  std::atomic<std::chrono::nanoseconds::rep> used = 0;

  // For a job that is known to be large. It skips the lowest level, and so is not set aside half done.
  void mark_large();
  [[nodiscard]] static std::uint64_t next_arrival();
};

// It reads no clock and has no lock: its owner guards it, and charges each task's time to its account and its level.
class RunQueue {
 public:
  struct Task {
    std::function<void()> work;
    Account* account = nullptr;  // `work` must keep it alive. A task with none is a small job of its own.
    bool continues = false;      // It has just used up a time slice.

    // The queue sets these.
    std::size_t level = 0;
    std::uint64_t arrival = 0;
    std::uint64_t number = 0;
  };

  void push(Task task);
  [[nodiscard]] Task pop();  // The queue must not be empty.
  void charge(std::size_t level, std::chrono::nanoseconds time);
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  struct Level {
    std::vector<Task> heap;
    std::chrono::nanoseconds served{};  // Its time so far, divided by its shares.
  };

  std::array<Level, 7> levels_;
  std::chrono::nanoseconds now_{};  // The `served` of the level that was last chosen.
  std::uint64_t pushed_ = 0;
  std::size_t size_ = 0;
};

}  // namespace lzwd
