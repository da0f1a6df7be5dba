#include "server/service/workers/run_queue.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>

namespace lzwd {
namespace {

// One worker, on which every slice takes a millisecond of made-up time.
struct RunQueueTest : testing::Test {
  struct SimulatedJob {
    Account account;
    int slices_left = 0;
    int ended_at = 0;
    int last_ran_at = 0;
    int longest_wait = 0;
  };

  SimulatedJob& start(int slices) {
    SimulatedJob& job = jobs.emplace_back();
    job.slices_left = slices;
    job.last_ran_at = now;
    post(job);
    return job;
  }

  void post(SimulatedJob& job) {
    const auto slice = [this, &job] {
      job.longest_wait = std::max(job.longest_wait, now - job.last_ran_at);
      job.last_ran_at = now;
      if (--job.slices_left != 0) return post(job);
      job.ended_at = now;
    };
    queue.push({slice, &job.account, true});
  }

  void run(int slices) {
    constexpr std::chrono::nanoseconds slice = std::chrono::milliseconds(1);
    for (; slices > 0 && queue.size() != 0; --slices) {
      const RunQueue::Task task = queue.pop();
      ++now;
      task.account->used += slice.count();
      task.work();
      queue.charge(task.level, slice);
    }
  }

  RunQueue queue;
  std::deque<SimulatedJob> jobs;
  int now = 0;
};

TEST_F(RunQueueTest, FinishesEqualJobsOneAfterAnother) {
  for (int count = 0; count < 48; ++count) start(50);
  run(48 * 50);
  int waited = 0;
  for (const SimulatedJob& job : jobs) waited += job.ended_at;
  EXPECT_TRUE(std::ranges::is_sorted(jobs, {}, &SimulatedJob::ended_at));
  EXPECT_EQ(jobs.back().ended_at, 48 * 50);
  EXPECT_LT(waited / 48, 48 * 50 * 6 / 10);
}

TEST_F(RunQueueTest, ASmallJobPassesAnyNumberOfLargeOnes) {
  for (int count = 0; count < 200; ++count) start(100'000);
  run(5000);
  const SimulatedJob& small = start(3);
  run(6);
  EXPECT_EQ(small.slices_left, 0);
}

TEST_F(RunQueueTest, ALongJobDoesNotHoldUpAShorterOneForItsWholeLength) {
  const SimulatedJob& longer = start(100'000);
  const SimulatedJob& shorter = start(200);
  run(1500);
  EXPECT_EQ(shorter.slices_left, 0);
  EXPECT_GT(longer.slices_left, 0);
}

TEST_F(RunQueueTest, NoJobWaitsTwoSecondsAndLongOnesShareTheWorker) {
  for (const int count : {2, 60}) {
    for (int started = 0; started < count; ++started) start(1'000'000);
    run(100'000);
    for (const SimulatedJob& job : jobs) {
      EXPECT_LT(std::max(job.longest_wait, now - job.last_ran_at), 2000);
      EXPECT_GT(1'000'000 - job.slices_left, 80'000 / std::ssize(jobs));
    }
  }
}

TEST_F(RunQueueTest, AFloodOfSmallJobsDoesNotStarveALargeOne) {
  const SimulatedJob& large = start(100);
  for (int round = 0; round < 600; ++round) {
    start(3);
    run(1);
  }
  EXPECT_EQ(large.slices_left, 0);
}

TEST_F(RunQueueTest, AWokenStagePassesTheBusyOnesOfItsJob) {
  Account account;
  queue.push({{}, &account, true});
  queue.push({{}, &account, false});
  EXPECT_FALSE(queue.pop().continues);
}

}  // namespace
}  // namespace lzwd
