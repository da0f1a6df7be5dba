#include "server/config/cpu_count.hpp"

#include <sched.h>

#include <climits>
#include <fstream>
#include <thread>

#include "proto/text.hpp"

namespace lzwd {
namespace {

namespace fs = std::filesystem;

// Version 2 keeps both numbers in one file, and version 1 has a file for each.
unsigned quota_in(const fs::path& group) {
  long long quota = 0;
  long long period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? static_cast<unsigned>((quota + period - 1) / period) : UINT_MAX;
}

}  // namespace

unsigned usable_cpus(const fs::path& root) {
  cpu_set_t allowed;
  unsigned cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? static_cast<unsigned>(CPU_COUNT(&allowed))
                                                                      : std::thread::hardware_concurrency();
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    std::string_view fields = line;
    take_until(fields, ':');
    const std::string controllers(take_until(fields, ':'));
    if (!controllers.empty() && (',' + controllers + ',').find(",cpu,") == std::string::npos) continue;
    fs::path group = root / "sys/fs/cgroup" / controllers;
    cpus = std::min(cpus, quota_in(group));
    for (const fs::path& part : fs::path(fields).relative_path()) cpus = std::min(cpus, quota_in(group /= part));
  }
  return std::max(cpus, 1U);
}

}  // namespace lzwd
