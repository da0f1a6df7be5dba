#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

namespace lzwd {

// What the log and the metrics learn of one request. The views are of constants, which bounds the metrics' labels.
struct RequestRecord {
  static constexpr unsigned client_left = 499;

  std::string id;
  std::string trace_id;
  std::string method;
  std::string path;
  std::string_view route = "other";
  std::string_view format = "none";
  bool is_probe = false;
  unsigned status = 0;
  std::string_view error;
  std::string detail;
  std::uint64_t bytes_in = 0;
  std::uint64_t bytes_out = 0;
  std::chrono::nanoseconds duration{};
};

}  // namespace lzwd
