#include "codec/core/ordered_tasks.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "codec/threads/thread_pool.hpp"

namespace lzwd::test {
namespace {

class HelpersInDemand final : public Helpers {
 public:
  Loan borrow(const Wish& /*wish*/) override { return {1}; }
  void run(std::function<bool()> work) override { pool_.run(std::move(work)); }
  [[nodiscard]] bool input_is_waiting() const override { return true; }
  [[nodiscard]] bool threads_are_wanted() const override { return true; }

 private:
  ThreadPool pool_{1};
};

struct EndlessTask final : OrderedTask {
  bool advance() override {
    ++(std::this_thread::get_id() == owner ? owners_steps : helpers_steps);
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    return true;
  }

  const std::thread::id owner = std::this_thread::get_id();
  std::atomic<int> owners_steps = 0;
  std::atomic<int> helpers_steps = 0;
};

TEST(OrderedTasks, AnOwnerWhoseThreadIsWantedWaitsOnceAndThenTakesTheTaskOver) {
  HelpersInDemand helpers;
  OrderedTasks tasks(&helpers);
  tasks.borrow({.memory_each = 1});
  tasks.add(std::make_unique<EndlessTask>());
  const auto& task = static_cast<const EndlessTask&>(tasks.first());
  while (task.helpers_steps == 0) std::this_thread::yield();
  for (int call = 0; call < 20; ++call) tasks.work();
  EXPECT_GE(task.owners_steps, 19);
}

}  // namespace
}  // namespace lzwd::test
