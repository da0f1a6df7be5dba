#pragma once

#include <array>
#include <functional>
#include <map>
#include <mutex>
#include <span>
#include <vector>

#include "server/service/telemetry/request_record.hpp"

namespace lzwd {

// Metrics in Prometheus's text format. Any thread may count and scrape. The few lines are written here because Debian
// has no static Prometheus client.
class Metrics {
 public:
  // `read` is called at each scrape. Add every gauge before the first request.
  void add_gauge(std::string name, std::string help, std::function<std::uint64_t()> read);

  // A counter that first appears with its first request hides that request from Prometheus's increase(). These make it
  // start at 0.
  void announce(std::string_view route, std::string_view format, std::span<const unsigned> statuses);
  void announce_dictionary(const std::string& name);

  void count(const RequestRecord& record);
  [[nodiscard]] std::string text();

 private:
  struct Gauge {
    std::string name;
    std::string help;
    std::function<std::uint64_t()> read;
  };

  struct Traffic {
    std::map<unsigned, std::uint64_t> requests;  // By status.
    std::uint64_t bytes_in = 0;
    std::uint64_t bytes_out = 0;
    std::uint64_t original_bytes = 0;
    std::uint64_t compressed_bytes = 0;
  };

  struct Durations {
    std::array<std::uint64_t, 11> buckets{};
    std::chrono::nanoseconds sum{};
  };

  std::vector<Gauge> gauges_;
  std::mutex mutex_;
  std::map<std::pair<std::string_view, std::string_view>, Traffic> traffic_;  // By format and route.
  std::map<std::string_view, Durations> durations_;                           // By route.
  std::map<std::string, std::uint64_t> dictionary_requests_;
};

}  // namespace lzwd
