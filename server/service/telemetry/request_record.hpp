#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

namespace lzwd {

// What the log and the metrics learn of one request. The views are of constants, which bounds the metrics' labels.
struct RequestRecord {
  static constexpr unsigned client_left = 499;
  static constexpr std::string_view no_format = "none";

  std::string id;
  std::string trace_id;
  std::string method;
  std::string path;
  std::string_view route = "other";
  std::string_view format = no_format;
  bool is_probe = false;
  unsigned status = 0;
  std::string_view error;
  std::string detail;
  std::uint64_t bytes_in = 0;
  std::uint64_t bytes_out = 0;
  std::uint64_t original_bytes = 0;  // With the next field: of work that succeeded.
  std::uint64_t compressed_bytes = 0;
  std::string dictionary;  // The name of a file in the folder.
  std::chrono::nanoseconds duration{};
};

}  // namespace lzwd
