#include "server/service/routes/routes.hpp"

#include "proto/common/text.hpp"
#include "proto/reply/catalog.hpp"
#include "server/service/http/cross_origin.hpp"
#include "server/service/http/target.hpp"
#include "server/service/routes/embedded_files.hpp"
#include "server/service/routes/service.hpp"

namespace lzwd {
namespace {

enum class Access : std::uint8_t { probe, open, token };

// A route has an operation, or a page, or code of its own in route().
struct Route {
  std::string_view path;
  Access access;
  std::optional<Operation> operation{};
  void (*page)(Service&, Reply&) = nullptr;
};

[[noreturn]] void reject_while_draining() {
  throw Problem(Problem::draining, "The server is stopping. Try again, or try another replica.");
}

void health(Service& /*service*/, Reply& reply) {
  reply.send(200, json_type, as_bytes("{\"status\":\"ok\"}\n"));
}

void readiness(Service& service, Reply& reply) {
  if (service.phase != Service::Phase::serving) reject_while_draining();
  health(service, reply);
}

void formats(Service& /*service*/, Reply& reply) {
  static const std::string document = formats_document();
  reply.send(200, json_type, as_bytes(document));
}

void openapi(Service& /*service*/, Reply& reply) {
  reply.send(200, json_type, as_bytes(openapi_document));
}

constexpr std::array routes{
    Route{"/compress", Access::token, Operation::compress}, Route{"/decompress", Access::token, Operation::decompress},
    Route{"/convert", Access::token, Operation::convert},   Route{"/recompress", Access::token, Operation::recompress},
    Route{"/train", Access::token, Operation::train},       Route{"/explain", Access::token, Operation::explain},
    Route{"/healthz", Access::probe, {}, health},           Route{"/readyz", Access::probe, {}, readiness},
    Route{"/formats", Access::token, {}, formats},          Route{"/dictionaries", Access::token},
    Route{"/openapi.json", Access::token, {}, openapi},
};
constexpr Route metrics_route{"/metrics", Access::token};
constexpr Route dictionary_route{"/dictionaries/{name}", Access::token};
constexpr std::string_view dictionary_prefix = "/dictionaries/";
constexpr Route playground_route{"/", Access::open};

// These take PUT and a trailing /NAME, because curl -T sends those.
bool takes_uploads(const Route& route) {
  return route.operation && route.operation != Operation::explain;
}

const EmbeddedFile* find_playground_file(std::string_view path) {
  const std::string_view name = path == "/" ? "index.html" : path.substr(std::min<std::size_t>(1, path.size()));
  const auto found = std::ranges::find(playground_files, name, &EmbeddedFile::name);
  return found == playground_files.end() ? nullptr : &*found;
}

const Route* find_route(std::string_view path) {
  for (const Route& route : routes) {
    if (!path.starts_with(route.path)) continue;
    if (path.size() == route.path.size() || (takes_uploads(route) && path[route.path.size()] == '/')) return &route;
  }
  if (path.starts_with(dictionary_prefix)) return &dictionary_route;
  if (path == metrics_route.path) return &metrics_route;
  return find_playground_file(path) != nullptr ? &playground_route : nullptr;
}

void send_playground_file(const EmbeddedFile& file, Reply& reply) {
  reply.add_field("Content-Security-Policy",
                  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; "
                  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'");
  reply.add_field("X-Content-Type-Options", "nosniff");
  reply.add_field("Cache-Control", "no-cache");
  reply.send(200, file.type, as_bytes(file.content));
}

void check_token(std::string_view authorization, const Tokens& tokens) {
  if (!tokens.required()) return;
  const bool bearer = same_ignoring_case(take_until(authorization, ' '), "Bearer");
  if (bearer && tokens.has(trimmed(authorization))) return;
  throw Problem(Problem::unauthorized, "The token is missing or wrong. Send the header 'Authorization: Bearer TOKEN'.");
}

void check_method(const Route& route, std::string_view method, Reply& reply) {
  std::string_view allowed = "GET, HEAD";
  if (route.operation) allowed = takes_uploads(route) ? "POST, PUT" : "POST";
  for (std::string_view rest = allowed; !rest.empty();) {
    const std::string_view candidate = take_until(rest, ',');
    if (candidate == method) return;
  }
  reply.add_field("Allow", allowed);
  throw Problem(Problem::method_not_allowed,
                std::string(route.path) + " takes " + std::string(allowed) + ", not " + in_quotes(method) + ".");
}

// For response=stream. Some proxies drop part of an upload once its reply has begun, and some pass a reply that was cut
// for a whole one. So their replies wait for success as a binary one does, and keep only the framing of a stream.
// HTTP/1.0 has no such framing.
void choose_framing(CodecRequest& work, const RequestHead& head, const Settings& settings) {
  if (head.is_http_1_0 && !head.is_forwarded) {
    throw Problem(
        Problem::bad_option,
        "The option 'response' cannot be stream on HTTP/1.0, where a truncated reply looks whole. Use HTTP/1.1.");
  }
  work.is_chunked = !head.is_http_1_0;
  const bool may_stream = work.is_chunked && (!head.is_forwarded || settings.stream_through_proxies);
  if (!may_stream) work.mode = ResponseMode::binary;
}

CodecRequest take_codec_request(Service& service, Operation operation, const Target& target,
                                const RequestReader& request, RequestRecord& record) {
  const RequestHead& head = request.head();
  CodecRequest work = parse_request(operation, target.query, {head.accept, head.content_type, head.content_encoding},
                                    service.settings.max_output);
  const std::size_t slash = target.path.rfind('/');
  if (slash != 0) work.name = percent_decoded(std::string_view(target.path).substr(slash + 1));
  if (work.encode) {
    record.format = target_of(*work.encode).name;
  } else if (work.decode && work.decode->format) {
    record.format = target_of(*work.decode).name;
  }
  if (work.mode == ResponseMode::stream) choose_framing(work, head, service.settings);
  request.check_declared_size();
  if (service.phase == Service::Phase::draining) reject_while_draining();
  return work;
}

}  // namespace

void announce_routes(Metrics& metrics) {
  constexpr std::array<unsigned, 11> of_work{200, 400, 401, 408, 413, 415, 422, RequestRecord::client_left,
                                             500, 503, 507};
  constexpr std::array<unsigned, 5> of_pages{200, 400, 401, 404, 503};
  for (const std::string_view path :
       {metrics_route.path, dictionary_route.path, playground_route.path, RequestRecord().route})
    metrics.announce(path, RequestRecord::no_format, of_pages);
  for (const Route& route : routes) {
    metrics.announce(route.path, RequestRecord::no_format,
                     route.operation ? std::span<const unsigned>(of_work) : of_pages);
    if (route.operation == Operation::train) metrics.announce(route.path, info_of(Format::zstd).name, of_work);
    for (const FormatInfo& format : all_formats()) {
      const bool is_image = format.format == Format::tiff || format.format == Format::gif;
      if (route.operation &&
          (works_on_streams(*route.operation) || (route.operation == Operation::recompress && is_image)))
        metrics.announce(route.path, format.name, of_work);
    }
  }
}

RouteWork route(Service& service, const RequestReader& request, bool over_limit, Reply& reply, RequestRecord& record) {
  const RequestHead& head = request.head();
  const bool is_preflight = allow_cross_origin(head, service.settings.allowed_origins, reply);
  const Target target = parse_target(head.target);
  record.method = std::string_view(head.method).substr(0, 16);
  record.path = std::string_view(target.path).substr(0, 200);
  const Route* const found = find_route(target.path);
  const Access access = found != nullptr ? found->access : Access::token;
  if (found != nullptr) record.route = found->path;
  record.is_probe = access == Access::probe;

  if (over_limit && !record.is_probe) {
    throw Problem(Problem::overloaded, "The server has all the connections it allows (--max-connections). Try again.");
  }
  if (is_preflight) {
    reply.send(200, "text/plain", {});
    return {};
  }
  if (access == Access::token) check_token(head.authorization, service.tokens);
  if (found == nullptr) {
    throw Problem(Problem::not_found,
                  "There is nothing at " + in_quotes(target.path) +
                      ". Try /compress, /decompress, /convert or /recompress, or see /openapi.json.");
  }
  check_method(*found, head.method, reply);
  if (found->operation) return take_codec_request(service, *found->operation, target, request, record);
  if (found == &dictionary_route)
    return DictionaryRequest{percent_decoded(target.path.substr(dictionary_prefix.size()))};
  if (found->path == "/dictionaries") return DictionaryRequest{};
  if (found == &metrics_route) return MetricsRequest{};
  if (found->page != nullptr) {
    found->page(service, reply);
  } else {
    send_playground_file(*find_playground_file(target.path), reply);
  }
  return {};
}

}  // namespace lzwd
