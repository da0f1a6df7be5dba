#include "server/telemetry/metrics.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

namespace lzwd {
namespace {

using Seconds = std::chrono::duration<double>;

// The upper bounds of the histogram's buckets, in seconds. One more bucket takes the rest.
constexpr std::array bounds{0.0001, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0, 60.0, 300.0};

std::string heading(std::string_view name, std::string_view type, std::string_view help) {
  return fmt::format("# HELP {0} {2}\n# TYPE {0} {1}\n", name, type, help);
}

}  // namespace

void Metrics::add_gauge(std::string name, std::string help, std::function<std::uint64_t()> read) {
  gauges_.push_back({std::move(name), std::move(help), std::move(read)});
}

void Metrics::count(const RequestRecord& record) {
  const auto bucket = std::ranges::lower_bound(bounds, Seconds(record.duration).count()) - bounds.begin();
  const std::lock_guard lock(mutex_);
  Traffic& traffic = traffic_[{record.format, record.route}];
  ++traffic.requests[record.status];
  traffic.bytes_in += record.bytes_in;
  traffic.bytes_out += record.bytes_out;
  Durations& durations = durations_[record.route];
  ++durations.buckets.at(static_cast<std::size_t>(bucket));
  durations.sum += record.duration;
}

std::string Metrics::text() {
  std::string gauges;
  for (const Gauge& gauge : gauges_)
    gauges += heading(gauge.name, "gauge", gauge.help) + fmt::format("{} {}\n", gauge.name, gauge.read());

  std::string requests = heading("lzwd_requests_total", "counter", "Requests that have ended");
  std::string bytes_in = heading("lzwd_request_bytes_total", "counter", "Body bytes received");
  std::string bytes_out = heading("lzwd_response_bytes_total", "counter", "Body bytes in replies");
  const std::lock_guard lock(mutex_);
  for (const auto& [key, traffic] : traffic_) {
    const std::string labels = fmt::format(R"(format="{}",route="{}")", key.first, key.second);
    for (const auto& [status, count] : traffic.requests)
      requests += fmt::format("lzwd_requests_total{{{},status=\"{}\"}} {}\n", labels, status, count);
    bytes_in += fmt::format("lzwd_request_bytes_total{{{}}} {}\n", labels, traffic.bytes_in);
    bytes_out += fmt::format("lzwd_response_bytes_total{{{}}} {}\n", labels, traffic.bytes_out);
  }

  constexpr std::string_view name = "lzwd_request_duration_seconds";
  std::string histogram = heading(name, "histogram", "From a request's header to the end of its reply");
  for (const auto& [route, durations] : durations_) {
    std::uint64_t count = 0;
    for (std::size_t i = 0; i < durations.buckets.size(); ++i) {
      histogram += fmt::format("{}_bucket{{route=\"{}\",le=\"{}\"}} {}\n", name, route,
                               i < bounds.size() ? fmt::to_string(bounds[i]) : "+Inf", count += durations.buckets[i]);
    }
    histogram += fmt::format("{0}_count{{route=\"{1}\"}} {2}\n{0}_sum{{route=\"{1}\"}} {3}\n", name, route, count,
                             Seconds(durations.sum).count());
  }
  return requests + bytes_in + bytes_out + gauges + histogram;
}

}  // namespace lzwd
