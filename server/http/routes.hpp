#pragma once

#include "proto/request/codec_request.hpp"
#include "server/http/reply.hpp"

namespace lzwd {

struct Service;

// Decides all that a request's header can decide. It answers a GET route itself, returns what is asked of a codec
// route, and throws a Problem for anything that is refused. A connection past the limit may only probe.
[[nodiscard]] std::optional<CodecRequest> route(Service& service, const RequestReader& request, bool over_limit,
                                                Reply& reply, RequestRecord& record);

}  // namespace lzwd
