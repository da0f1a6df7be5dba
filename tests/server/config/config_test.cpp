#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "server/config/settings.hpp"
#include "server/config/units.hpp"
#include "server/system/cgroup.hpp"

namespace lzwd {
namespace {

using namespace std::chrono_literals;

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

TEST(Cgroup, GivesTheLimitsOfEitherVersion) {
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
  write("sys/fs/cgroup/pod/app/memory.max", "max\n");
  EXPECT_EQ(memory_limit(root), UINT64_MAX);
  write("sys/fs/cgroup/pod/memory.max", "134217728\n");
  EXPECT_EQ(memory_limit(root), 128U << 20);
  write("proc/self/cgroup", "4:cpu,cpuacct:/hidden\n5:memory:/hidden\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n");
  EXPECT_EQ(memory_limit(root), 1000U);
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "100000\n");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(usable_cpus(root), 1U);
  write("proc/self/cgroup", "4:cpuacct,cpu:/hidden\n5:memory:/hidden\n");
  write("sys/fs/cgroup/memory/memory.stat", "cache 5\nhierarchical_memory_limit 900\n");
  EXPECT_EQ(usable_cpus(root), 1U);
  EXPECT_EQ(memory_limit(root), 900U);
  remove_all(root);
}

TEST(Settings, FitTheMemoryLimit) {
  const auto fitted = [](std::uint64_t budget, std::uint64_t limit) {
    Settings settings{.memory_budget = budget, .max_connections = 4096};
    fit_to_machine(settings, 16, limit);
    return std::tuple(settings.workers, settings.memory_budget >> 20, settings.warnings.size());
  };
  EXPECT_EQ(fitted(0, UINT64_MAX), std::tuple(16, 256, 0));
  EXPECT_EQ(fitted(0, 128 << 20), std::tuple(2, 48, 0));
  EXPECT_EQ(fitted(256 << 20, 128 << 20), std::tuple(2, 256, 1));
}

}  // namespace
}  // namespace lzwd
