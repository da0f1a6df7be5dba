// The names that a file has for a moment, which a killed run can leave behind. A person can find and understand them,
// and the next run recognises them.
//
//   NAME.lzwd-partial-PID-RANDOM     a result that is being written, where a file cannot be nameless
//   NAME.lzwd-aside-PID-RANDOM-PAIR  a whole file: NAME itself, or the result that is to replace it
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace lzwd {

[[nodiscard]] std::string partial_name(const std::string& path);

// `pair` is the sum of the digests of the old file and of the one that replaces it, or 0.
[[nodiscard]] std::string aside_name(const std::string& path, std::uint64_t pair = 0);

struct TemporaryName {
  bool is_partial;
  std::string home;  // The path that it stands for. Empty if that name was too long to be kept whole.
  int process;
  std::uint64_t pair;

  // Empty if `path` has no such name.
  [[nodiscard]] static std::optional<TemporaryName> parse(const std::string& path);
};

}  // namespace lzwd
