#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "server/config/cpu_count.hpp"
#include "server/config/units.hpp"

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

}  // namespace
}  // namespace lzwd
