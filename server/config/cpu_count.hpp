#pragma once

#include <filesystem>

namespace lzwd {

// The CPUs that this process may use: its affinity, held to the quota of its cgroup and of each one above it.
[[nodiscard]] unsigned usable_cpus(const std::filesystem::path& root = "/");

}  // namespace lzwd
