// Reads back a line that a command's --json wrote, in server/cli/work/console.cpp. Users store these, so every release
// must read those of earlier ones.
#pragma once

#include <optional>
#include <string>

#include "lzwd/lzwd.hpp"

namespace lzwd {

struct RunLine {
  std::string input;
  std::optional<std::string> name;  // The result's path below the run's folder. Release 0.3.0 did not write it.
  std::vector<std::string> warnings;
  std::string path;     // The result's path, or the input's if no result was written.
  std::string problem;  // Why the run failed on it, or else empty.
  bool is_image = false;
  bool is_plain = false;  // The result is not compressed.
  Stats content;          // The size and checksum of the uncompressed bytes, or of an image's samples.
  std::optional<std::uint64_t> digest;

  // Empty if it is no such line.
  [[nodiscard]] static std::optional<RunLine> parse(std::string_view text);
};

}  // namespace lzwd
