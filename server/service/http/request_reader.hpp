#pragma once

#include <optional>
#include <string>

#include "server/service/http/transport.hpp"

namespace lzwd {

// The parts of a request's header that lzwd acts on. Trailers never reach it.
struct RequestHead {
  std::string method;
  std::string target;
  bool is_http_1_0 = false;
  bool keep_alive = false;
  bool expects_continue = false;
  bool is_forwarded = false;                // A proxy has said that it passed the request on.
  std::optional<std::uint64_t> body_bytes;  // Empty for a chunked body.
  std::string accept;
  std::string authorization;
  std::string content_encoding;
  std::string content_range;
  std::string content_type;
  std::string if_none_match;
  std::string origin;
  std::string preflight_headers;
  std::string request_id;
  std::string traceparent;
};

// Reads one connection's requests, without ever waiting. Malformed HTTP throws a Problem.
class RequestReader {
 public:
  static constexpr std::size_t max_head_bytes = 16 * KiB;

  RequestReader(Transport& transport, std::uint64_t max_body_bytes);
  ~RequestReader();

  // Forgets the last request, whose body must have been read.
  void next_request();

  // Whether any of the next request has arrived.
  [[nodiscard]] bool has_input() const { return !unread_.empty(); }

  // True once head() is complete.
  bool read_header();
  [[nodiscard]] const RequestHead& head() const { return head_; }

  // Throws a 413 Problem if the header declares too long a body, and a 400 if only a part of one.
  void check_declared_size() const;

  // Adds to `body` until it holds `target` bytes, the body ends, or a few reads have been made.
  void read_body(Buffer& body, std::size_t target);

  // Drops a body that has already arrived whole. False if there is more of it.
  bool skip_body();

  [[nodiscard]] bool body_done() const;
  [[nodiscard]] std::uint64_t body_bytes_read() const { return body_bytes_read_; }

 private:
  class Parser;

  bool receive(std::size_t most);
  bool decode_body(Buffer& body, std::size_t target);
  void check_size(std::uint64_t bytes) const;
  void check_range(std::optional<std::uint64_t> body_bytes) const;

  Transport& transport_;
  std::uint64_t max_body_bytes_;
  Buffer inbox_;
  ByteView unread_;  // The end of inbox_.
  RequestHead head_;
  std::unique_ptr<Parser> parser_;  // Set once the head is complete, and dropped if the framing fails.
  std::uint64_t body_bytes_read_ = 0;
};

}  // namespace lzwd
