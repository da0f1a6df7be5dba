#include "server/service/connection.hpp"

#include <random>

#include "proto/common/text.hpp"
#include "server/service/routes/codec_route.hpp"
#include "server/service/routes/dictionary_route.hpp"
#include "server/service/routes/metrics_route.hpp"
#include "server/service/routes/routes.hpp"

namespace lzwd {
namespace {

using namespace std::literals;

constexpr Duration timeout_over_limit = 2s;
constexpr Duration longest_linger = 30s;
constexpr Duration shortest_linger = 1s;
constexpr double slow_reader_bytes_per_second = 256 * KiB;

std::string request_id(const std::string& offered) {
  const auto printable = [](char letter) { return letter >= ' ' && letter <= '~'; };
  if (!offered.empty() && offered.size() <= 128 && std::ranges::all_of(offered, printable)) return offered;
  thread_local std::mt19937_64 random(std::uint64_t{std::random_device()()} << 32 | std::random_device()());
  std::string id;
  append_number(id, random() >> 4 | std::uint64_t{1} << 59,
                16);  // 60 bits, of which the highest is set, make 15 digits.
  return id;
}

// The trace's id in a W3C traceparent, such as 00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01. Empty if that
// is not valid.
std::string trace_id(std::string_view header) {
  constexpr std::string_view shape = "xx-xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx-xxxxxxxxxxxxxxxx-xx";
  const auto fits = [](char given, char wanted) {
    return (wanted == 'x' ? "0123456789abcdef"sv : "-"sv).find(given) != std::string_view::npos;
  };
  const bool ends_well = header.size() == shape.size() ||
                         (header.size() > shape.size() && header[shape.size()] == '-' && !header.starts_with("00"));
  if (!ends_well || header.starts_with("ff") || !std::ranges::equal(header.substr(0, shape.size()), shape, fits))
    return {};
  const auto is_zero = [](std::string_view digits) { return digits.find_first_not_of('0') == std::string_view::npos; };
  return is_zero(header.substr(3, 32)) || is_zero(header.substr(36, 16)) ? "" : std::string(header.substr(3, 32));
}

bool is_client_gone(const std::exception& failure) {
  return dynamic_cast<const ClientGone*>(&failure) != nullptr;
}

// False if the client cannot be told, because it has gone or the reply has begun.
bool report_failure(Exchange& exchange, const std::exception& failure) {
  RequestRecord& record = exchange.record;
  if (is_client_gone(failure)) {
    record.status = RequestRecord::client_left;
    return false;
  }
  const Problem problem = Problem::from(failure);
  const bool can_tell = !exchange.reply.begun();
  if (can_tell) exchange.reply.send(problem);
  record.status = problem.status();
  record.error = problem.code();
  record.detail = problem.what();
  return can_tell;
}

}  // namespace

Connection::Connection(Service& service, Socket socket, bool over_limit)
    : service_(service),
      channel_(std::make_shared<Channel>(
          std::move(socket), over_limit ? timeout_over_limit : service.settings.idle_timeout, service.budget)),
      request_(*channel_, service.settings.max_input),
      over_limit_(over_limit) {}

Async<> Connection::run() {
  try {
    bool stays_open = true;
    while (stays_open) {
      stays_open = co_await serve_request();
      request_.next_request();
    }
  } catch (const std::exception& failure) {
    if (!is_client_gone(failure)) service_.log.event(LogLevel::debug, std::string("Closing: ") + failure.what());
  }
  co_await await_close();
  try {
    co_await channel_->await_delivery();
  } catch (const std::exception&) {
    channel_->reset();
  }
  finish();
}

// Only the client's own close shows that it has all that a relay held for it. One that keeps its connection open is
// given the time that a slow reader would need.
Async<> Connection::await_close() try {
  if (Clock::now() >= replies_read_by_) co_return;
  end_request();
  channel_->end_output();
  while (Clock::now() < replies_read_by_) {
    std::array<std::uint8_t, 1024> dropped;
    channel_->read_some(dropped);
    channel_->renew_timeout();
    const Duration at_most = replies_read_by_ - Clock::now();
    co_await channel_->wait(true, at_most);
  }
} catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the client has closed, or the stop is over.
}

// A graceful stop need not wait for this connection any longer.
void Connection::finish() {
  end_request();
  if (dismissed_ && !finished_) --service_.unfinished;
  finished_ = true;
}

void Connection::dismiss() {
  if (!finished_) ++service_.unfinished;
  dismissed_ = true;
  if (exchange_) exchange_->reply.close_after();
  channel_->waker()();
}

// False if the connection is to close first. Throws a Problem if a request has begun to come and is bad.
Async<bool> Connection::await_head() {
  channel_->renew_timeout();
  if (has_served_ && !request_.has_input()) channel_->renew_timeout(service_.settings.keep_alive);
  has_served_ = !over_limit_;
  // Always through the event loop, so that a client that pipelines cannot keep the thread.
  if (request_.has_input()) channel_->wake();
  for (bool idle = true;;) {
    if (dismissed_ && !request_.has_input() && channel_->unread_bytes() == 0) co_return false;
    if (!dismissed_ && !request_.has_input()) channel_->read_ahead();
    co_await channel_->wait(true, service_.settings.idle_timeout);
    const bool complete = request_.read_header();
    // The time that the connection stood idle does not count against the request.
    if (idle && (complete || request_.has_input())) {
      channel_->renew_timeout();
      idle = false;
    }
    if (complete) co_return true;
  }
}

Exchange& Connection::begin_request() {
  if (exchange_) return *exchange_;
  exchange_.emplace(service_, *channel_, request_);
  ++service_.requests_in_flight;
  exchange_->record.id = request_id(request_.head().request_id);
  exchange_->record.trace_id = trace_id(request_.head().traceparent);
  if (over_limit_ || service_.phase == Service::Phase::draining) exchange_->reply.close_after();
  if (service_.phase == Service::Phase::leaving) exchange_->reply.close_after_if_it_can_say_so();
  return *exchange_;
}

void Connection::end_request() {
  if (exchange_) --service_.requests_in_flight;
  exchange_.reset();
}

// False if the connection is to close.
Async<bool> Connection::serve_request() {
  bool cut = false;
  try {
    const bool arrived = co_await await_head();
    if (!arrived) co_return false;
    Exchange& exchange = begin_request();
    RouteWork work = route(service_, request_, over_limit_, exchange.reply, exchange.record);
    if (auto* codec_work = std::get_if<CodecRequest>(&work)) co_await serve_codec_route(exchange, *codec_work);
    if (const auto* wanted = std::get_if<DictionaryRequest>(&work))
      co_await serve_dictionary(exchange, wanted->name_or_id);
    if (std::holds_alternative<MetricsRequest>(work)) co_await serve_metrics(exchange);
  } catch (const std::exception& failure) {
    if (!exchange_ && (!request_.has_input() || is_client_gone(failure))) co_return false;
    cut = !report_failure(begin_request(), failure);
  }
  try {
    const bool is_flushed = cut ? true : channel_->flush();
    if (!is_flushed) co_await channel_->flush_all();
  } catch (const std::exception& failure) {
    cut = !report_failure(*exchange_, failure);
  }

  // No waiting may come between the last write and the count: serve_metrics() relies on it.
  RequestRecord& record = exchange_->record;
  record.bytes_in = request_.body_bytes_read();
  record.duration = Clock::now() - exchange_->start;
  service_.metrics.count(record);
  service_.log.request(record);
  if (cut) {
    channel_->reset();  // A plain close could pass for the end of the reply.
    co_return false;
  }

  const std::chrono::duration<double> reading(static_cast<double>(record.bytes_out) / slow_reader_bytes_per_second);
  replies_read_by_ = std::max(replies_read_by_, Clock::now() + std::chrono::duration_cast<Duration>(reading));
  const bool keep_alive = exchange_->reply.keeps_alive();
  const bool hurry = request_.body_done() || record.status == 408 || over_limit_;
  // A client that is still uploading has not read its reply, and the kernel may still hold some of one. A graceful
  // stop waits for both.
  if (request_.body_done() && keep_alive) end_request();
  const Duration limit = hurry ? shortest_linger : longest_linger;
  if (!keep_alive) co_await linger(limit);
  co_return keep_alive;
}

// Closing with unread input resets the connection, and the reset can overtake the reply. Some clients finish their
// upload before they read, so the bound is on time and not on bytes.
Async<> Connection::linger(Duration limit) {
  channel_->end_output();
  channel_->renew_timeout();
  for (Clock::time_point end = Clock::now() + limit; Clock::now() < end;) {
    if (service_.phase == Service::Phase::draining) end = std::min(end, Clock::now() + shortest_linger);
    const bool holds_up_stop = request_.body_done() && !finished_;
    if (holds_up_stop && channel_->undelivered() == 0 && Clock::now() >= replies_read_by_) finish();
    // The buffer goes with this statement, so a lingering connection holds none.
    channel_->read_some({Buffer().prepare(chunk_bytes), chunk_bytes});
    const Duration at_most = holds_up_stop ? Channel::delivery_tick : end - Clock::now();
    co_await channel_->wait(true, at_most);
  }
}

}  // namespace lzwd
