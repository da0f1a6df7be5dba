#pragma once

#include <functional>
#include <memory>

#include "server/telemetry/request_record.hpp"

namespace lzwd {

// Prometheus metrics. Any thread may count and scrape.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  // `read` is called at each scrape.
  void add_gauge(const std::string& name, const std::string& help, std::function<std::uint64_t()> read);

  void count(const RequestRecord& record);
  [[nodiscard]] std::string text();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lzwd
