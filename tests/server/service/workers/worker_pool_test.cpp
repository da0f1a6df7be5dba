#include "server/service/workers/worker_pool.hpp"

#include <gtest/gtest.h>

#include <latch>

namespace lzwd {
namespace {

TEST(WorkerPool, RunsWhatIsQueuedBeforeItEnds) {
  std::atomic<int> done = 0;
  {
    WorkerPool pool(2);
    Lane& lane = pool.add_lane(2);
    for (int i = 0; i < 100; ++i) lane.post({[&done] { ++done; }});
  }
  EXPECT_EQ(done, 100);
}

TEST(WorkerPool, StartsThreadsOnDemandAndAFullLaneKeepsNoOtherWaiting) {
  std::latch may_end(1);
  std::latch at_work(3);
  WorkerPool pool(1);
  Lane& narrow = pool.add_lane(1);
  Lane& wide = pool.add_lane(2);
  const auto hold = [&] {
    at_work.count_down();
    may_end.wait();
  };
  narrow.post({hold});
  narrow.post({[] {}});
  wide.post({hold});
  wide.post({hold});
  at_work.wait();
  EXPECT_EQ(narrow.queue_depth(), 1);
  may_end.count_down();
}

TEST(WorkerPool, StillTakesTasksOnceItHasStopped) {
  WorkerPool pool(1);
  Lane& lane = pool.add_lane(1);
  pool.stop();
  bool has_run = false;
  lane.post({[&has_run] { has_run = true; }});
  EXPECT_TRUE(pool.run_queued());
  EXPECT_TRUE(has_run);
}

}  // namespace
}  // namespace lzwd
