// The parts of the server that can be tried alone.
#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "server/cpu_count.hpp"
#include "server/http/patience.hpp"
#include "server/jobs/memory_budget.hpp"
#include "server/units.hpp"

namespace lzwd {
namespace {

using namespace std::chrono_literals;
using enum MemoryBudget::Ceiling;

TEST(Units, ReadSizesAndDurations) {
  EXPECT_EQ(parse_size("1000"), 1000U);
  EXPECT_EQ(parse_size("64MiB"), 64U << 20);
  EXPECT_EQ(parse_size("1.5g"), 3U << 29);
  EXPECT_EQ(parse_size("2MB"), 2'000'000U);
  EXPECT_EQ(parse_duration("500ms"), 500ms);
  EXPECT_EQ(parse_duration("2m"), 120s);
  for (const char* bad : {"", "x", "-1", "1Q", "1MiBs", "nan", "inf", "1e3", "99999999999999999999"}) {
    EXPECT_FALSE(parse_size(bad) || parse_duration(bad)) << bad;
  }
}

TEST(CpuCount, KeepsToACgroupQuotaOfEitherVersion) {
  const auto root = std::filesystem::temp_directory_path() / ("lzwd-cgroup-" + std::to_string(getpid()));
  const auto write = [&root](const char* name, const char* text) {
    create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  const unsigned all = usable_cpus(root);
  write("proc/self/cgroup", "0::/pod/app\n");
  write("sys/fs/cgroup/pod/app/cpu.max", "max 100000\n");
  EXPECT_EQ(usable_cpus(root), all);
  write("sys/fs/cgroup/pod/cpu.max", "50000 100000\n");
  EXPECT_EQ(usable_cpus(root), 1U);
  write("proc/self/cgroup", "4:cpu,cpuacct:/hidden\n");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "100000\n");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(usable_cpus(root), 1U);
  remove_all(root);
}

TEST(Patience, EndsForATrickleButNotForASteadyPace) {
  const auto seconds_lasted = [](std::size_t bytes_per_second) {
    Patience patience(10s, 100);
    int seconds = 0;
    for (; seconds < 1000 && !patience.exhausted(); ++seconds) {
      patience.earn(bytes_per_second);
      patience.spend(1s);
    }
    return seconds;
  };
  EXPECT_EQ(seconds_lasted(0), 10);
  EXPECT_EQ(seconds_lasted(50), 19);
  EXPECT_EQ(seconds_lasted(100), 1000);
}

TEST(MemoryBudget, AdmitsInTurnAndKeepsSpareMemoryFromThoseWhoWait) {
  MemoryBudget budget(100);
  MemoryBudget::Lease held(budget);
  MemoryBudget::Lease asked(budget);
  EXPECT_FALSE(held.try_add(51, half));
  EXPECT_TRUE(held.try_add(30, half));
  bool woken = false;
  MemoryBudget::Ticket large(budget, [&woken] { woken = true; });
  MemoryBudget::Ticket small(budget, [] {});
  EXPECT_FALSE(large.redeem(80, asked) || small.redeem(1, asked) || held.try_add(1, half) || woken);
  held.release();
  EXPECT_TRUE(woken && large.redeem(80, asked));
  budget.promote_newest();
  EXPECT_TRUE(small.redeem(1, asked));
  EXPECT_EQ(budget.in_use(), 81U);
}

}  // namespace
}  // namespace lzwd
