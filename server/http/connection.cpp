#include "server/http/connection.hpp"

#include <random>

#include "proto/text.hpp"
#include "server/http/codec_route.hpp"
#include "server/http/routes.hpp"

namespace lzwd {
namespace {

using namespace std::chrono_literals;

constexpr Duration patience_over_limit = 2s;
constexpr Duration longest_linger = 30s;
constexpr Duration shortest_linger = 1s;

std::string request_id(const std::string& offered) {
  const auto printable = [](char letter) { return letter >= ' ' && letter <= '~'; };
  if (!offered.empty() && offered.size() <= 128 && std::ranges::all_of(offered, printable)) return offered;
  thread_local std::mt19937_64 random(std::uint64_t{std::random_device()()} << 32 | std::random_device()());
  std::string id;
  append_number(id, random() >> 4 | std::uint64_t{1} << 59, 16);
  return id;
}

// False if the client cannot be told, because it has gone or the reply has begun.
bool report_failure(Exchange& exchange, const std::exception& failure) {
  RequestRecord& record = exchange.record;
  if (dynamic_cast<const ClientGone*>(&failure) != nullptr) {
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

// Counts a request as running, which holds off a graceful stop.
class InFlight {
 public:
  InFlight(Service& service, Exchange*& current, Exchange& exchange) : service_(service), current_(current) {
    ++service_.requests_in_flight;
    current_ = &exchange;
  }
  InFlight(const InFlight&) = delete;
  InFlight& operator=(const InFlight&) = delete;
  ~InFlight() {
    --service_.requests_in_flight;
    current_ = nullptr;
  }

 private:
  Service& service_;
  Exchange*& current_;
};

}  // namespace

Connection::Connection(Service& service, Socket socket, bool over_limit)
    : service_(service),
      channel_(std::make_shared<Channel>(
          std::move(socket), over_limit ? patience_over_limit : service.settings.idle_timeout, service.jobs.budget)),
      request_(*channel_, service.settings.max_input),
      over_limit_(over_limit) {}

Async<> Connection::run() {
  try {
    while (co_await serve_request()) request_.next_request();
  } catch (const ClientGone&) {
    co_return;
  } catch (const std::exception& failure) {
    service_.log.event(LogLevel::debug, std::string("A connection ended: ") + failure.what());
  }
}

void Connection::dismiss() {
  dismissed_ = true;
  if (exchange_ != nullptr) exchange_->reply.close_after();
  channel_->waker()();
}

// False if the connection is to close.
Async<bool> Connection::serve_request() {
  Exchange exchange{service_, *channel_, request_};
  RequestRecord& record = exchange.record;
  channel_->begin_request();

  std::optional<InFlight> in_flight;
  Clock::time_point start;
  const auto begin = [&] {
    in_flight.emplace(service_, exchange_, exchange);
    start = Clock::now();
    record.id = request_id(request_.head().request_id);
    if (over_limit_ || service_.phase != Service::Phase::serving) exchange.reply.close_after();
  };
  bool cut = false;
  try {
    // Always through the event loop, so that a client that pipelines cannot keep the thread.
    if (request_.has_input()) channel_->wake();
    do {
      if (dismissed_ && !request_.has_input() && !channel_->has_unread_input()) co_return false;
      co_await channel_->wait(true, service_.settings.idle_timeout);
    } while (!request_.read_head());
    begin();
    const std::optional<Order> order = route(service_, request_, over_limit_, exchange.reply, record);
    if (order) co_await serve_codec_route(exchange, *order);
  } catch (const std::exception& failure) {
    if (!in_flight && (!request_.has_input() || dynamic_cast<const ClientGone*>(&failure) != nullptr)) co_return false;
    if (!in_flight) begin();
    cut = !report_failure(exchange, failure);
  }
  try {
    if (!cut && !channel_->flush()) co_await channel_->flush_all();
  } catch (const std::exception& failure) {
    cut = !report_failure(exchange, failure);
  }

  record.bytes_in = request_.body_bytes_read();
  record.duration = Clock::now() - start;
  service_.metrics.count(record);
  service_.log.request(record);
  if (cut) {
    // A plain close could pass for the end of the reply.
    channel_->reset();
    co_return false;
  }
  if (exchange.reply.keeps_alive()) co_return true;
  if (request_.body_done()) in_flight.reset();
  const bool hurry = !in_flight || record.status == 408 || over_limit_ || service_.phase != Service::Phase::serving;
  co_await linger(hurry ? shortest_linger : longest_linger);
  co_return false;
}

// Closing with unread input resets the connection, and the reset can overtake the reply. Some clients finish their
// upload before they read, so the bound is on time and not on bytes.
Async<> Connection::linger(Duration limit) {
  channel_->end_output();
  channel_->begin_request();
  for (const Clock::time_point end = Clock::now() + limit; Clock::now() < end;) {
    channel_->read_some({Buffer().prepare(piece_bytes), piece_bytes});
    co_await channel_->wait(true, end - Clock::now());
  }
}

}  // namespace lzwd
