#include "server/service/telemetry/metrics.hpp"

#include <spdlog/fmt/fmt.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "proto/common/utf8.hpp"

namespace lzwd {
namespace {

using Seconds = std::chrono::duration<double>;

// The upper bounds of the histogram's buckets, in seconds. One more bucket takes the rest.
constexpr std::array bounds{0.0001, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0, 60.0, 300.0};

std::string heading(std::string_view name, std::string_view type, std::string_view help) {
  return fmt::format("# HELP {0} {2}\n# TYPE {0} {1}\n", name, type, help);
}

// Files may come and go for as long as the server runs.
constexpr std::size_t max_dictionary_series = 1000;

// A label is UTF-8, and its only escapes are those for a backslash, a quote and a line end.
std::string dictionary_label(const std::string& name) {
  std::string label = "\"";
  for (const char letter : with_controls_shown(name)) {
    if (letter == '\\' || letter == '"') label += '\\';
    label += letter;
  }
  return label + '"';
}

std::string process_metrics() {
  timespec time{};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
  long all_pages = 0;
  long resident_pages = 0;
  std::ifstream("/proc/self/statm") >> all_pages >> resident_pages;
  return heading("lzwd_build_info", "gauge", "Always 1") + "lzwd_build_info{version=\"" LZWD_VERSION "\"} 1\n" +
         heading("process_cpu_seconds_total", "counter", "User and system time") +
         fmt::format("process_cpu_seconds_total {}.{:09}\n", time.tv_sec, time.tv_nsec) +
         heading("process_resident_memory_bytes", "gauge", "Resident memory") +
         fmt::format("process_resident_memory_bytes {}\n", resident_pages * sysconf(_SC_PAGESIZE));
}

}  // namespace

void Metrics::announce(std::string_view route, std::string_view format, std::span<const unsigned> statuses) {
  const std::lock_guard lock(mutex_);
  durations_[route];
  for (const unsigned status : statuses) traffic_[{format, route}].requests[status];
}

void Metrics::announce_dictionary(const std::string& name) {
  const std::lock_guard lock(mutex_);
  if (dictionary_requests_.size() < max_dictionary_series) dictionary_requests_[name];
}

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
  traffic.original_bytes += record.original_bytes;
  traffic.compressed_bytes += record.compressed_bytes;
  if (!record.dictionary.empty() &&
      (dictionary_requests_.size() < max_dictionary_series || dictionary_requests_.contains(record.dictionary)))
    ++dictionary_requests_[record.dictionary];
  Durations& durations = durations_[record.route];
  ++durations.buckets.at(static_cast<std::size_t>(bucket));
  durations.sum += record.duration;
}

std::string Metrics::text() {
  std::string gauges = process_metrics();
  for (const Gauge& gauge : gauges_)
    gauges += heading(gauge.name, "gauge", gauge.help) + fmt::format("{} {}\n", gauge.name, gauge.read());

  std::string requests = heading("lzwd_requests_total", "counter", "Requests that have ended");
  std::string bytes_in = heading("lzwd_request_bytes_total", "counter", "Body bytes received");
  std::string bytes_out = heading("lzwd_response_bytes_total", "counter", "Body bytes in replies");
  std::string original = heading("lzwd_original_bytes_total", "counter", "Uncompressed bytes of work that succeeded");
  std::string compressed = heading("lzwd_compressed_bytes_total", "counter", "Compressed bytes of work that succeeded");
  std::string dictionaries = heading("lzwd_dictionary_requests_total", "counter", "Requests that used a dictionary");
  const std::lock_guard lock(mutex_);
  for (const auto& [dictionary, count] : dictionary_requests_)
    dictionaries +=
        fmt::format("lzwd_dictionary_requests_total{{dictionary={}}} {}\n", dictionary_label(dictionary), count);
  for (const auto& [key, traffic] : traffic_) {
    const std::string labels = fmt::format(R"(format="{}",route="{}")", key.first, key.second);
    for (const auto& [status, count] : traffic.requests)
      requests += fmt::format("lzwd_requests_total{{{},status=\"{}\"}} {}\n", labels, status, count);
    bytes_in += fmt::format("lzwd_request_bytes_total{{{}}} {}\n", labels, traffic.bytes_in);
    bytes_out += fmt::format("lzwd_response_bytes_total{{{}}} {}\n", labels, traffic.bytes_out);
    if (key.first == RequestRecord::no_format) continue;
    original += fmt::format("lzwd_original_bytes_total{{{}}} {}\n", labels, traffic.original_bytes);
    compressed += fmt::format("lzwd_compressed_bytes_total{{{}}} {}\n", labels, traffic.compressed_bytes);
  }

  constexpr std::string_view name = "lzwd_request_duration_seconds";
  std::string histogram = heading(name, "histogram", "From a request's header to the end of its reply");
  for (const auto& [route, durations] : durations_) {
    std::uint64_t count = 0;
    for (std::size_t i = 0; i < durations.buckets.size(); ++i) {
      count += durations.buckets[i];
      const std::string bound = i < bounds.size() ? fmt::to_string(bounds[i]) : "+Inf";
      histogram += fmt::format("{}_bucket{{route=\"{}\",le=\"{}\"}} {}\n", name, route, bound, count);
    }
    histogram += fmt::format("{0}_count{{route=\"{1}\"}} {2}\n{0}_sum{{route=\"{1}\"}} {3}\n", name, route, count,
                             Seconds(durations.sum).count());
  }
  return requests + bytes_in + bytes_out + original + compressed + dictionaries + gauges + histogram;
}

}  // namespace lzwd
