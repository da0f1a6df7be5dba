#pragma once

#include "server/service/routes/exchange.hpp"

namespace lzwd {

// Reads the body, has the work done, and sends the reply, of which the end may be left queued.
[[nodiscard]] Async<> serve_codec_route(Exchange& exchange, CodecRequest& work);

}  // namespace lzwd
