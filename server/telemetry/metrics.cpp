#include "server/telemetry/metrics.hpp"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include <map>
#include <mutex>

namespace lzwd {

struct Metrics::State {
  using Counters = prometheus::Family<prometheus::Counter>;

  struct Series {
    prometheus::Counter& requests;
    prometheus::Counter& bytes_in;
    prometheus::Counter& bytes_out;
    prometheus::Histogram& duration;
  };

  Counters& counters(const std::string& name, const std::string& help) {
    return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
  }

  // Finding a series by its labels is slow, so it is done once.
  Series& series_of(const RequestRecord& record) {
    const std::tuple key{record.status, record.route, record.format};
    if (const auto found = series.find(key); found != series.end()) return found->second;
    const std::string route(record.route);
    const std::string format(record.format);
    const prometheus::Histogram::BucketBoundaries seconds{0.0001, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60, 300};
    const Series made{requests.Add({{"route", route}, {"format", format}, {"status", std::to_string(record.status)}}),
                      bytes_in.Add({{"route", route}, {"format", format}}),
                      bytes_out.Add({{"route", route}, {"format", format}}),
                      durations.Add({{"route", route}}, seconds)};
    return series.emplace(key, made).first->second;
  }

  std::mutex mutex;  // For `series`. The library guards the rest.
  prometheus::Registry registry;
  Counters& requests = counters("lzwd_requests_total", "Requests that have ended");
  Counters& bytes_in = counters("lzwd_request_bytes_total", "Body bytes received");
  Counters& bytes_out = counters("lzwd_response_bytes_total", "Body bytes in replies");
  prometheus::Family<prometheus::Histogram>& durations = prometheus::BuildHistogram()
                                                             .Name("lzwd_request_duration_seconds")
                                                             .Help("From a request's header to the end of its reply")
                                                             .Register(registry);
  std::map<std::tuple<unsigned, std::string_view, std::string_view>, Series> series;
  std::vector<std::pair<prometheus::Gauge*, std::function<std::uint64_t()>>> gauges;
};

Metrics::Metrics() : state_(std::make_unique<State>()) {}
Metrics::~Metrics() = default;

void Metrics::add_gauge(const std::string& name, const std::string& help, std::function<std::uint64_t()> read) {
  prometheus::Gauge& gauge = prometheus::BuildGauge().Name(name).Help(help).Register(state_->registry).Add({});
  state_->gauges.emplace_back(&gauge, std::move(read));
}

void Metrics::count(const RequestRecord& record) {
  std::unique_lock lock(state_->mutex);
  const State::Series& series = state_->series_of(record);
  lock.unlock();
  series.requests.Increment();
  series.bytes_in.Increment(static_cast<double>(record.bytes_in));
  series.bytes_out.Increment(static_cast<double>(record.bytes_out));
  series.duration.Observe(std::chrono::duration<double>(record.duration).count());
}

std::string Metrics::text() {
  for (const auto& [gauge, read] : state_->gauges) gauge->Set(static_cast<double>(read()));
  return prometheus::TextSerializer().Serialize(state_->registry.Collect());
}

}  // namespace lzwd
