#pragma once

#include "server/service/routes/exchange.hpp"

namespace lzwd {

// Queues the metrics, which count every reply that a client had whole before it asked.
[[nodiscard]] Async<> serve_metrics(Exchange& exchange);

}  // namespace lzwd
