#include "server/service/http/reply.hpp"

#include <ctime>

#include "proto/common/text.hpp"

namespace lzwd {
namespace {

template <class... Texts>
void put(Buffer& out, const Texts&... texts) {
  (out.append(as_bytes(texts)), ...);
}

std::string_view http_date() {
  thread_local std::time_t second = 0;
  thread_local std::array<char, 32> text{};
  if (const std::time_t now = std::time(nullptr); now != second) {
    second = now;
    std::tm parts{};
    std::ignore = std::strftime(text.data(), text.size(), "%a, %d %b %Y %T GMT", gmtime_r(&now, &parts));
  }
  return text.data();
}

}  // namespace

void Reply::add_field(std::string_view name, std::string_view value) {
  fields_.reserve(fields_.size() + name.size() + value.size() + 4);
  fields_.append(name).append(": ").append(value).append("\r\n");
}

void Reply::send_continue() {
  transport_.send(Buffer(as_bytes("HTTP/1.1 100 Continue\r\n\r\n")));
}

Buffer Reply::head(unsigned status, std::string_view type, std::size_t room) {
  record_.status = status;
  keep_alive_ = keep_alive_ && request_.head().keep_alive;
  Buffer out;
  out.prepare(384 + fields_.size() + room);
  put(out, "HTTP/1.1 ", std::to_string(status), " ", reason_phrase(status), "\r\nDate: ", http_date(),
      "\r\nX-Request-Id: ", record_.id, "\r\nContent-Type: ", type, "\r\n", fields_);
  return out;
}

void Reply::begin(unsigned status, std::string_view type, ByteView start, std::uint64_t more_bytes) {
  const bool has_whole_body = request_.skip_body();
  if (!has_whole_body || may_close_) close_after();
  Buffer out = head(status, type, start.size());
  if (!keep_alive_) put(out, "Connection: close\r\n");
  if (keep_alive_ && request_.head().is_http_1_0) put(out, "Connection: keep-alive\r\n");
  if (status != 304) put(out, "Content-Length: ", std::to_string(start.size() + more_bytes), "\r\n");
  put(out, "\r\n");
  if (request_.head().method != "HEAD") {
    out.append(start);
    record_.bytes_out = start.size() + more_bytes;
  }
  transport_.send(std::move(out));
}

void Reply::send(const Problem& problem) {
  if (problem.status() == 401) add_field("WWW-Authenticate", "Bearer");
  // With no name here, curl -OJ would save the error under the URL's last part, which is the file that it sent.
  // curl 8.14 does so even with a name, and there only -f helps.
  if (request_.head().method != "GET" && request_.head().method != "HEAD")
    add_field("Content-Disposition", "attachment; filename=\"lzwd-error.json\"");
  // curl --fail keeps an error out of the user's file, and can then show only a header.
  std::string detail = problem.what();
  std::ranges::replace_if(detail, [](char c) { return c < ' ' || c > '~'; }, '?');
  add_field("Error-Detail", detail);
  if (problem.status() == 503) add_field("Retry-After", "1");
  if (problem.code() == Problem::bad_request.code || problem.status() == 408) close_after();
  send(problem.status(), "application/problem+json", as_bytes(problem.document()));
}

// Never with "Connection: close": Node's fetch then takes a truncated body for a whole one.
void Reply::begin_chunked(std::string_view type, std::string_view trailer_name) {
  Buffer out = head(200, type, 0);
  put(out, "Trailer: ", trailer_name, "\r\nTransfer-Encoding: chunked\r\n\r\n");
  transport_.send(std::move(out));
}

void Reply::send_chunk(Buffer bytes) {
  begin_chunk({}, bytes.size());
  transport_.send(std::move(bytes));
  if (is_in_chunk_) transport_.send(Buffer(as_bytes("\r\n")));
  is_in_chunk_ = false;
}

void Reply::begin_chunk(ByteView start, std::uint64_t more_bytes) {
  is_in_chunk_ = start.size() + more_bytes != 0;  // An empty chunk would read as the last one.
  if (!is_in_chunk_) return;
  record_.bytes_out += start.size() + more_bytes;
  std::string size;
  append_number(size, start.size() + more_bytes, 16);
  Buffer out;
  put(out, size, "\r\n", as_text(start));
  transport_.send(std::move(out));
}

void Reply::end_chunked(std::string_view trailer_name, std::string_view trailer_value) {
  Buffer out;
  put(out, is_in_chunk_ ? "\r\n" : "", "0\r\n", trailer_name, ": ", trailer_value, "\r\n\r\n");
  transport_.send(std::move(out));
}

}  // namespace lzwd
