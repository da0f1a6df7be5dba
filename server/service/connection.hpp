#pragma once

#include "server/service/routes/exchange.hpp"

namespace lzwd {

// Serves one client's requests in turn.
class Connection {
 public:
  // One that is `over_limit` serves a single request, soon or not at all.
  Connection(Service& service, Socket socket, bool over_limit);

  // Any failure ends only this connection.
  [[nodiscard]] Async<> run();

  // Closes now if idle, and else after the request in hand.
  void dismiss();
  void abort() { channel_->abort(); }

 private:
  Async<bool> await_head();
  Exchange& begin_request();
  void end_request();
  void finish();
  Async<bool> serve_request();
  Async<> linger(Duration limit);
  Async<> await_close();

  Service& service_;
  std::shared_ptr<Channel> channel_;
  RequestReader request_;
  std::optional<Exchange> exchange_;  // While there is one, a graceful stop waits.
  // A relay may hold the replies that it has taken, and be ended with this process, as Docker's is. By this time even a
  // slow client has read them.
  Clock::time_point replies_read_by_;
  bool over_limit_;
  bool has_served_ = false;
  bool dismissed_ = false;
  bool finished_ = false;
};

}  // namespace lzwd
