#include "server/service/workers/stage.hpp"

#include <gtest/gtest.h>

namespace lzwd {
namespace {

struct StageTest : testing::Test {
  int news = 0;
  int steps = 0;
  WorkerPool pool{0};
  Lane& lane = pool.add_lane(1);
  std::shared_ptr<JobControl> job = std::make_shared<JobControl>(lane, [this] { ++news; });
};

TEST_F(StageTest, IsQueuedOnceAndRunsUntilItIsBlocked) {
  FunctionStage stage(*job, [this] { return ++steps < 5; });
  stage.wake();
  stage.wake();
  EXPECT_EQ(lane.queue_depth(), 1);
  pool.run_queued();
  EXPECT_EQ(steps, 5);
}

TEST_F(StageTest, LooksAgainIfItIsWokenWhileItFindsNoWork) {
  FunctionStage stage(*job, [&] {
    if (++steps == 1) stage.wake();
    return false;
  });
  stage.wake();
  pool.run_queued();
  EXPECT_EQ(steps, 2);
}

TEST_F(StageTest, AFailureStopsTheOthersAndReachesTheFront) {
  FunctionStage failing(*job, []() -> bool { throw Problem(Problem::too_large, "too large"); });
  FunctionStage other(*job, [this] { return ++steps < 5; });
  failing.wake();
  other.wake();
  pool.run_queued();
  job->succeed();
  EXPECT_EQ(std::pair(steps, news), std::pair(0, 1));
  EXPECT_THROW(std::ignore = job->succeeded(), Problem);
}

}  // namespace
}  // namespace lzwd
