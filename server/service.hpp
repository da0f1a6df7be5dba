#pragma once

#include "server/config/settings.hpp"
#include "server/jobs/job.hpp"
#include "server/telemetry/metrics.hpp"

namespace lzwd {

// What all connections share. Apart from `jobs`, it belongs to the I/O thread.
struct Service {
  // After a stop signal, /readyz fails at once, and work is refused after --drain-delay.
  enum class Phase : std::uint8_t { serving, leaving, draining };

  explicit Service(Settings given);

  const Settings settings;
  Log log;
  Metrics metrics;
  Phase phase = Phase::serving;
  std::size_t connections = 0;
  std::size_t requests_in_flight = 0;
  JobResources jobs;
};

}  // namespace lzwd
