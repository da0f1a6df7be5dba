// The order in which workers take tasks. The policy:
//
// - A job's level is set by the worker time that it has had: under 4 ms, under 64 ms, under 256 ms, or more.
// - In the first three the oldest job goes first. So jobs finish one after another while their tables are in the cache,
//   and none stays first for longer than it takes to reach the next level. In the last, jobs alternate slice by slice.
// - The levels that have work share the time equally, but the lowest gets four shares. So a small job passes any number
//   of large ones.
// - Within a job, a stage that was woken passes one that has just had its time slice.
// - Whatever those rules say, a task goes first once a second of other work has been done while it waited.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <functional>
#include <map>
#include <set>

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
    std::size_t level = 0;       // The queue sets this.
  };

  void push(Task task);
  [[nodiscard]] Task pop();  // The queue must not be empty.
  void charge(std::size_t level, std::chrono::nanoseconds time);
  [[nodiscard]] std::size_t size() const { return waiting_.size(); }

 private:
  // A task's place within its level. The lowest goes first.
  struct Rank {
    std::uint64_t arrival;
    bool continues;
    std::uint64_t number;  // The tasks are numbered as they are pushed.

    auto operator<=>(const Rank&) const = default;
  };
  struct Waiting {
    Task task;
    Rank rank;
    std::chrono::nanoseconds since;  // The value of all_served_ when it came.
  };
  struct Level {
    std::set<Rank> ranks;
    std::chrono::nanoseconds served{};  // Its time so far, divided by its shares.
  };

  [[nodiscard]] std::uint64_t choose();

  std::map<std::uint64_t, Waiting> waiting_;  // By number.
  std::array<Level, 4> levels_;
  std::chrono::nanoseconds now_{};  // The `served` of the level that was last chosen.
  std::chrono::nanoseconds all_served_{};
  std::uint64_t pushed_ = 0;
};

}  // namespace lzwd
