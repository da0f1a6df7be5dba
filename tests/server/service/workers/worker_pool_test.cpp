#include "server/service/workers/worker_pool.hpp"

#include <gtest/gtest.h>
#include <sched.h>

#include <latch>

namespace lzwd {
namespace {

TEST(WorkerPool, RunsWhatIsQueuedBeforeItEnds) {
  std::atomic<int> done = 0;
  {
    WorkerPool pool(2);
    for (int i = 0; i < 100; ++i) pool.post({[&done] { ++done; }});
  }
  EXPECT_EQ(done, 100);
}

TEST(WorkerPool, SharesOutEachNumberOnceAmongAllItsThreads) {
  std::latch all_at_work(3);
  std::vector<int> calls(50);
  share_out(calls.size(), 3, [&](std::size_t index) {
    if (index < 3) all_at_work.arrive_and_wait();
    ++calls[index];
  });
  EXPECT_EQ(calls, std::vector<int>(50, 1));
}

TEST(WorkerPool, LeavesItsThreadsFreeToUseEveryCpu) {
  const auto usable_here = [] {
    cpu_set_t usable;
    return sched_getaffinity(0, sizeof usable, &usable) == 0 ? CPU_COUNT(&usable) : 0;
  };
  int usable_there = -1;
  {
    WorkerPool pool(1);
    pool.spread_out();
    pool.post({[&] { usable_there = usable_here(); }});
  }
  EXPECT_EQ(usable_there, usable_here());
}

}  // namespace
}  // namespace lzwd
