#include "server/service/http/request_reader.hpp"

// Beast 1.81 asserts on a last chunk that arrives a byte at a time, which it otherwise parses well.
#define BOOST_DISABLE_ASSERTS
#include <boost/beast/http/basic_parser.hpp>
#include <boost/version.hpp>

#include "proto/common/problem.hpp"
#include "proto/common/text.hpp"

namespace lzwd {
namespace {

namespace http = boost::beast::http;
using boost::beast::error_code;
using boost::beast::string_view;

// What follows a chunked body is read with it and then outlives the request's memory, so reads are kept small.
constexpr std::size_t max_inbox_bytes = 32 * KiB;

[[noreturn]] void reject(const std::string& why) {
  throw Problem(Problem::bad_request, "The request is not valid HTTP/1.1: " + why + ".");
}

[[noreturn]] void reject_long_header() {
  throw Problem(Problem::headers_too_large, "The request's header is over 16 KiB. Send fewer or shorter fields.");
}

}  // namespace

// Beast's parser without Beast's message, so that only the fields in use are stored.
class RequestReader::Parser final : public http::basic_parser<true> {
 public:
  explicit Parser(RequestHead& head) : head_(head) {
    header_limit(max_head_bytes);
    body_limit(boost::none);
  }

  // False if it needs more.
  bool feed(ByteView& bytes) {
    error_code error;
    try {
      take_front(bytes, put(boost::asio::const_buffer(bytes.data(), bytes.size()), error));
    } catch (const std::length_error&) {
      error = http::error::header_limit;
    }
    if (error == http::error::header_limit) reject_long_header();
    if (error && error != http::error::need_more) reject(error.message());
    return !error;
  }

  void deliver_to(Buffer& body, std::size_t target) {
    body_ = &body;
    target_ = target;
  }

 private:
  void on_request_impl(http::verb, string_view method, string_view target, int version, error_code&) override {
    head_.method = method;
    head_.target = target;
    head_.is_http_1_0 = version == 10;
  }

  void on_field_impl(http::field field, string_view name, string_view value, error_code&) override {
    if (is_header_done()) return;
    if (field == http::field::transfer_encoding) {
      // Beast reads any other coding as no body, and the body would then pass for the next request.
      if (!same_ignoring_case(value, "chunked") || head_.is_http_1_0) {
        reject("Transfer-Encoding may only be 'chunked', and not on HTTP/1.0");
      }
    } else if (field == http::field::content_length) {
      if (has_length_ || !parse_number<std::uint64_t>(value)) reject("Content-Length must be one number, given once");
      has_length_ = true;
    } else if (field == http::field::via || field == http::field::forwarded ||
               same_ignoring_case(name, "X-Forwarded-For")) {
      head_.is_forwarded = true;
    } else if (field == http::field::expect) {
      head_.expects_continue = same_ignoring_case(value, "100-continue") && !head_.is_http_1_0;
    } else if (std::string* const kept = place_for(field, name)) {
      if (!kept->empty()) *kept += ", ";
      *kept += value;
    }
  }

#if BOOST_VERSION >= 109000
  void on_trailer_field_impl(http::field, string_view, string_view, error_code&) override {}
#endif

  std::string* place_for(http::field field, string_view name) {
    if (field == http::field::accept) return &head_.accept;
    if (field == http::field::authorization) return &head_.authorization;
    if (field == http::field::content_encoding) return &head_.content_encoding;
    if (field == http::field::content_type) return &head_.content_type;
    if (field == http::field::content_range) return &head_.content_range;
    if (field == http::field::if_none_match) return &head_.if_none_match;
    if (field == http::field::access_control_request_headers) return &head_.preflight_headers;
    if (field == http::field::origin) return &head_.origin;
    if (same_ignoring_case(name, "traceparent")) return &head_.traceparent;
    return same_ignoring_case(name, "X-Request-Id") ? &head_.request_id : nullptr;
  }

  void on_header_impl(error_code&) override {
    head_.keep_alive = keep_alive();
    if (!chunked()) head_.body_bytes = content_length().value_or(0);
  }

  std::size_t on_chunk_body_impl(std::uint64_t, string_view text, error_code&) override {
    ByteView bytes = as_bytes(text);
    body_->fill_from(bytes, target_);
    return text.size() - bytes.size();
  }

  // A body of known length needs no parser.
  std::size_t on_body_impl(string_view, error_code&) override { return 0; }
  void on_response_impl(int, string_view, int, error_code&) override {}
  void on_body_init_impl(const boost::optional<std::uint64_t>&, error_code&) override {}
  void on_chunk_header_impl(std::uint64_t, string_view, error_code&) override {}
  void on_finish_impl(error_code&) override {}

  RequestHead& head_;
  bool has_length_ = false;
  Buffer* body_ = nullptr;
  std::size_t target_ = 0;
};

RequestReader::RequestReader(Transport& transport, std::uint64_t max_body_bytes)
    : transport_(transport), max_body_bytes_(max_body_bytes) {}

RequestReader::~RequestReader() = default;

void RequestReader::next_request() {
  parser_.reset();
  head_ = {};
  body_bytes_read_ = 0;
  if (unread_.empty()) inbox_ = {};  // An idle connection holds no buffer.
}

bool RequestReader::receive(std::size_t most) {
  inbox_.drop_front(inbox_.size() - unread_.size());
  std::uint8_t* const room = inbox_.prepare(most);
  unread_ = inbox_.view();
  const std::size_t count = transport_.read_some({room, most});
  inbox_.commit(count);
  unread_ = inbox_.view();
  return count != 0;
}

bool RequestReader::read_header() {
  for (bool received = false;; received = true) {
    while (as_text(unread_).starts_with("\r\n")) take_front(unread_, 2);
    if (unread_.size() > 1) {
      // Starting afresh each time is simple, and a header nearly always comes whole.
      head_ = {};
      auto parser = std::make_unique<Parser>(head_);
      ByteView rest = unread_;
      const bool is_complete = parser->feed(rest);
      if (is_complete) {
        if (unread_.size() - rest.size() > max_head_bytes) reject_long_header();
        unread_ = rest;
        parser_ = std::move(parser);
        return true;
      }
      if (unread_.size() >= max_head_bytes) reject_long_header();
    }
    if (received) return false;
    const bool has_news = receive(max_head_bytes - unread_.size());
    if (!has_news) return false;
  }
}

void RequestReader::check_size(std::uint64_t bytes) const {
  if (bytes <= max_body_bytes_) return;
  throw Problem(Problem::too_large, "The body is larger than the limit of " + std::to_string(max_body_bytes_) +
                                        " bytes. Send less, or raise the limit (--max-input).");
}

void RequestReader::check_declared_size() const {
  check_size(head_.body_bytes.value_or(0));
  check_range(head_.body_bytes);
}

// A client that resumes an upload sends only its tail, and would take the result for that of the whole file.
void RequestReader::check_range(std::optional<std::uint64_t> body_bytes) const {
  const std::string_view range = head_.content_range;
  if (range.empty()) return;
  const std::uint64_t size =
      body_bytes.value_or(parse_number<std::uint64_t>(range.substr(range.rfind('/') + 1)).value_or(0));
  if (size != 0 && same_ignoring_case(range, "bytes 0-" + std::to_string(size - 1) + '/' + std::to_string(size)))
    return;
  throw Problem(
      Problem::bad_request,
      "The Content-Range says that the body is a part of a file. An upload cannot be resumed: send it whole.");
}

bool RequestReader::body_done() const {
  return parser_ && (head_.body_bytes ? body_bytes_read_ == *head_.body_bytes : parser_->is_done());
}

// Takes body bytes from the inbox. False if it needs more input.
bool RequestReader::decode_body(Buffer& body, std::size_t target) {
  const std::size_t before = body.size();
  if (head_.body_bytes) {
    body.fill_from(unread_, std::min<std::uint64_t>(target, before + *head_.body_bytes - body_bytes_read_));
  } else {
    std::unique_ptr<Parser> parser = std::move(parser_);
    parser->deliver_to(body, target);
    while (!parser->is_done() && body.size() < target && !unread_.empty()) {
      // The parser takes a chunk's header or the trailer only whole, so it must never see more than their limit.
      ByteView window = unread_.first(std::min(unread_.size(), max_head_bytes));
      const std::size_t offered = window.size();
      const bool advanced = parser->feed(window);
      take_front(unread_, offered - window.size());
      if (advanced) continue;
      if (window.size() == max_head_bytes) reject("a chunk's extension or the trailer is over 16 KiB");
      if (window.size() == unread_.size()) break;
    }
    if (parser->is_done()) check_range(body_bytes_read_ + body.size() - before);
    parser_ = std::move(parser);
  }
  body_bytes_read_ += body.size() - before;
  check_size(body_bytes_read_);
  return body_done() || body.size() >= target;
}

void RequestReader::read_body(Buffer& body, std::size_t target) try {
  const std::uint64_t declared_left = head_.body_bytes ? *head_.body_bytes - body_bytes_read_ : UINT64_MAX;
  const std::size_t wanted = std::min<std::uint64_t>(target - body.size(), declared_left);
  const std::size_t end = body.size() + wanted;
  body.prepare(wanted);
  const bool inbox_sufficed = decode_body(body, target);
  if (inbox_sufficed) return;
  if (head_.body_bytes) {
    const std::size_t count = transport_.read_some({body.prepare(end - body.size()), end - body.size()});
    body.commit(count);
    body_bytes_read_ += count;
    return;
  }
  for (std::size_t reads = 1 + target / max_inbox_bytes; reads > 0; --reads) {
    const bool has_news = receive(max_inbox_bytes - unread_.size());
    if (!has_news) return;
    const bool has_enough = decode_body(body, target);
    if (has_enough) return;
  }
} catch (const InputEnded&) {
  reject("the connection was closed after " + std::to_string(body_bytes_read_) + " bytes of the body, before its end");
}

bool RequestReader::skip_body() {
  if (!parser_ || !head_.body_bytes) return body_done();
  body_bytes_read_ += take_front(unread_, *head_.body_bytes - body_bytes_read_).size();
  return body_done();
}

}  // namespace lzwd
