#include "server/jobs/worker_pool.hpp"

#include <gtest/gtest.h>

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

}  // namespace
}  // namespace lzwd
