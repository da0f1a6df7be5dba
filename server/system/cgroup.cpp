#include "server/system/cgroup.hpp"

#include <fstream>

#include "codec/threads/thread_pool.hpp"
#include "proto/common/text.hpp"

namespace lzwd {
namespace {

namespace fs = std::filesystem;

bool lists(const std::string& controllers, const std::string& controller) {
  return (',' + controllers + ',').find(',' + controller + ',') != std::string::npos;
}

// For cgroup version 1. The folder's name may list its controllers in another order than /proc does.
fs::path mount_of(const fs::path& mounts, const std::string& controller) {
  std::error_code error;
  for (fs::directory_iterator at(mounts, error), end; at != end; at.increment(error)) {
    if (lists(at->path().filename(), controller)) return at->path();
  }
  return mounts / controller;
}

// The least that `limit_in` finds in the process's cgroup for `controller` and in those above it.
std::uint64_t least_limit(const fs::path& root, const std::string& controller,
                          std::uint64_t (*limit_in)(const fs::path&)) {
  std::uint64_t least = UINT64_MAX;
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    std::string_view fields = line;
    take_until(fields, ':');
    const std::string controllers(take_until(fields, ':'));
    if (!controllers.empty() && !lists(controllers, controller)) continue;
    fs::path group = root / "sys/fs/cgroup";
    if (!controllers.empty()) group = mount_of(group, controller);
    least = std::min(least, limit_in(group));
    for (const fs::path& part : fs::path(fields).relative_path()) {
      group /= part;
      least = std::min(least, limit_in(group));
    }
  }
  return least;
}

// Each of these two tries the files of cgroup version 2, and then those of version 1.
std::uint64_t cpus_in(const fs::path& group) {
  long long quota = 0;
  long long period = 0;
  std::ifstream(group / "cpu.max") >> quota >> period;
  if (period == 0) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? static_cast<std::uint64_t>((quota + period - 1) / period) : UINT64_MAX;
}

std::uint64_t memory_in(const fs::path& group) {
  std::uint64_t bytes = 0;
  std::ifstream(group / "memory.max") >> bytes;
  if (bytes == 0) std::ifstream(group / "memory.limit_in_bytes") >> bytes;
  return bytes == 0 ? UINT64_MAX : bytes;
}

// In a container, version 1 hides the groups above the mount, and shows their limit only in its statistics.
std::uint64_t hidden_memory_limit(const fs::path& mount) {
  std::ifstream statistics(mount / "memory.stat");
  std::uint64_t value = 0;
  for (std::string name; statistics >> name >> value;) {
    if (name == "hierarchical_memory_limit" && value > 0) return value;
  }
  return UINT64_MAX;
}

}  // namespace

unsigned usable_cpus(const fs::path& root) {
  return static_cast<unsigned>(std::min<std::uint64_t>(least_limit(root, "cpu", cpus_in), allowed_cpus()));
}

std::uint64_t memory_limit(const fs::path& root) {
  const std::uint64_t hidden = hidden_memory_limit(mount_of(root / "sys/fs/cgroup", "memory"));
  return std::min(hidden, least_limit(root, "memory", memory_in));
}

}  // namespace lzwd
