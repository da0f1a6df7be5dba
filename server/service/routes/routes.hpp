#pragma once

#include <variant>

#include "proto/request/codec_request.hpp"
#include "server/service/http/reply.hpp"

namespace lzwd {

struct Service;

struct MetricsRequest {};

struct DictionaryRequest {
  std::optional<std::string> name_or_id{};  // Empty for the list of all.
};

// What is left to do, for a route that may have to wait.
using RouteWork = std::variant<std::monostate, CodecRequest, DictionaryRequest, MetricsRequest>;

// Decides all that a request's header can decide. It answers what needs no waiting, and throws a Problem for anything
// that is refused. A connection past the limit may only probe.
[[nodiscard]] RouteWork route(Service& service, const RequestReader& request, bool over_limit, Reply& reply,
                              RequestRecord& record);

class Metrics;
void announce_routes(Metrics& metrics);

}  // namespace lzwd
