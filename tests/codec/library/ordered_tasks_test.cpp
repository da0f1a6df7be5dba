#include "codec/core/ordered_tasks.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

namespace lzwd::test {
namespace {

// The test takes the helper's steps itself.
struct OneHelper final : Helpers {
  Loan borrow(const Wish& /*wish*/) override { return {1}; }
  void run(std::function<bool()> work) override { step = std::move(work); }
  [[nodiscard]] bool input_is_waiting() const override { return true; }
  [[nodiscard]] bool threads_are_wanted() const override { return is_wanted; }

  bool is_wanted = false;
  std::function<bool()> step;
};

struct EndlessTask final : OrderedTask {
  bool advance() override {
    ++steps;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    return true;
  }

  std::atomic<int> steps = 0;
};

// Whether the helper goes on with its task once the owner has waited for a step of it.
bool helper_keeps_its_task(bool threads_are_wanted) {
  OneHelper helper;
  helper.is_wanted = threads_are_wanted;
  OrderedTasks tasks(&helper);
  tasks.borrow({.memory_each = 1});
  tasks.add(std::make_unique<EndlessTask>());
  const auto& task = static_cast<const EndlessTask&>(tasks.first());
  // An owner that comes too late to wait takes a step of its own, and must try again.
  for (bool has_waited = false; !has_waited;) {
    const int before = task.steps;
    const std::jthread thread([&helper] { helper.step(); });
    while (task.steps == before) std::this_thread::yield();
    tasks.work();
    has_waited = task.steps == before + 1;
  }
  return helper.step();
}

TEST(OrderedTasks, AnOwnerThatWaitsTakesTheTaskOverOnlyIfThreadsAreWanted) {
  EXPECT_TRUE(helper_keeps_its_task(false));
  EXPECT_FALSE(helper_keeps_its_task(true));
}

}  // namespace
}  // namespace lzwd::test
