#pragma once

#include "server/http/exchange.hpp"

namespace lzwd {

// Carries out an order: reads the body, has the work done, and sends the reply, of which the end may be left queued.
[[nodiscard]] Async<> serve_codec_route(Exchange& exchange, const Order& order);

}  // namespace lzwd
