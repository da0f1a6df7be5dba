// What the process may use, within the limits of its cgroup and of each one above it.
#pragma once

#include <cstdint>
#include <filesystem>

namespace lzwd {

// Its CPU affinity, held to any quota.
[[nodiscard]] unsigned usable_cpus(const std::filesystem::path& root = "/");

// In bytes. With no limit it is a huge number.
[[nodiscard]] std::uint64_t memory_limit(const std::filesystem::path& root = "/");

}  // namespace lzwd
