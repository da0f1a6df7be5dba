#pragma once

#include "proto/order.hpp"
#include "server/http/reply.hpp"

namespace lzwd {

struct Service;

// Decides all that a request's header can decide. It answers a GET route itself, returns the order for a codec
// route, and throws a Problem for anything that is refused. A connection past the limit may only probe.
[[nodiscard]] std::optional<Order> route(Service& service, const RequestReader& request, bool over_limit, Reply& reply,
                                         RequestRecord& record);

}  // namespace lzwd
