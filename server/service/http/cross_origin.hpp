#pragma once

#include "proto/common/text.hpp"
#include "server/service/http/reply.hpp"

namespace lzwd {

// Adds the CORS fields, if the request comes from a page of an allowed origin. True if it is the browser's question
// beforehand, which carries no token and needs only an empty reply.
[[nodiscard]] inline bool allow_cross_origin(const RequestHead& head, std::span<const std::string> allowed,
                                             Reply& reply) {
  if (allowed.empty()) return false;
  reply.add_field("Vary", "Origin");
  const auto found = std::ranges::find_if(
      allowed, [&head](const std::string& origin) { return origin == "*" || same_ignoring_case(origin, head.origin); });
  if (head.origin.empty() || found == allowed.end()) return false;
  reply.add_field("Access-Control-Allow-Origin", *found);
  reply.add_field("Access-Control-Expose-Headers",
                  "Compression-Metadata, Content-Disposition, Error-Detail, ETag, Retry-After, X-Request-Id");
  if (head.method != "OPTIONS") return false;
  reply.add_field("Access-Control-Allow-Methods", "GET, HEAD, POST, PUT");
  // Upload widgets send headers of their own, which lzwd ignores.
  reply.add_field("Vary", "Access-Control-Request-Headers");
  reply.add_field("Access-Control-Allow-Headers",
                  "Accept, Authorization, Content-Encoding, Content-Type, X-Request-Id, traceparent" +
                      (head.preflight_headers.empty() ? "" : ", " + head.preflight_headers));
  reply.add_field("Access-Control-Max-Age", "600");
  return true;
}

}  // namespace lzwd
