// One client's socket. Reads and writes never wait; a connection's coroutine waits in one place, wait(), for the
// socket, its job or the clock, and then looks at everything again. For its own I/O thread only, except waker().
#pragma once

#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <deque>

#include "server/config/settings.hpp"
#include "server/service/http/rate_timeout.hpp"
#include "server/service/http/transport.hpp"
#include "server/service/memory/memory_budget.hpp"

namespace lzwd {

namespace asio = boost::asio;

// Naming the executor's type spares each operation a layer of type erasure.
using Executor = asio::io_context::executor_type;
using Socket = asio::basic_stream_socket<asio::generic::stream_protocol, Executor>;
using Timer = asio::basic_waitable_timer<Clock, asio::wait_traits<Clock>, Executor>;
// gcc 12 destroys a temporary twice if a co_await expression holds a ?:, a lambda or a braced aggregate. Name it first.
template <class T = void>
using Async = asio::awaitable<T, Executor>;
inline constexpr asio::use_awaitable_t<Executor> use_async;

class Channel final : public Transport, public std::enable_shared_from_this<Channel> {
 public:
  // How often a request that is under way looks at what raises no event.
  static constexpr Duration tick = std::chrono::milliseconds(200);

  static constexpr std::int64_t fast_bytes_per_second = 2 * MiB;  // A client that keeps this pace may use spare memory.
  // A client that sends nothing for so long, while the server is ready for more, is not a fast one.
  static constexpr Duration brief_pause = std::chrono::milliseconds(5);
  static constexpr Duration delivery_tick = std::chrono::milliseconds(20);

  Channel(Socket socket, Duration idle_timeout, MemoryBudget& budget);

  std::size_t read_some(std::span<std::uint8_t> room) override;
  void send(Buffer bytes) override;
  // What has arrived, and has yet to be read.
  [[nodiscard]] std::size_t unread_bytes() const { return socket_.available() + unread_ahead_.size(); }

  // Before waiting for a request: lets Asio do the first read, which spares a system call to arm the wait.
  void read_ahead();

  // Writes some of what was sent. True once nothing is left.
  bool flush();
  [[nodiscard]] Async<> flush_all();
  [[nodiscard]] bool output_blocked() const { return output_blocked_; }

  // Returns when there may be something to do, and at the latest after `at_most`. It also watches for room to write
  // if flush() found none. Time spent on the client counts against its timeout, whose end throws a 408 Problem.
  [[nodiscard]] Async<> wait(bool for_input, Duration at_most = tick);

  // Called before wait(), it makes that only let other connections run first.
  void wake();
  [[nodiscard]] Waker waker();

  // For a writer that bypasses flush(), to use the descriptor itself.
  [[nodiscard]] int descriptor() { return socket_.native_handle(); }
  void note_written(std::size_t bytes, bool blocked);

  void renew_timeout() { renew_timeout(idle_timeout_); }
  void renew_timeout(Duration limit);

  // A request that holds memory must keep up a higher pace while others wait for it.
  void hold_memory();
  void release_memory() { holding_.reset(); }
  // Whether it must give back what it has borrowed, because its client is slow or others wait for memory.
  [[nodiscard]] bool must_give_back() const;

  // Throws ClientGone if the client has closed. That looks just like a half-close until something is written, so if
  // `reply_is_due`, the reply's first byte goes early. It looks at most ten times a second, and not on the first call.
  void check_presence(bool reply_is_due);

  // What the kernel still holds of what was written. A container loses that if its process exits.
  [[nodiscard]] std::size_t undelivered();
  [[nodiscard]] Async<> await_delivery();

  void end_output();
  void reset();

  // Makes the next wait() throw ClientGone.
  void abort();

 private:
  // The state of a request that holds memory.
  struct Holding {
    Clock::time_point since;
    RateTimeout timeout_under_pressure;
    RateTimeout fast_pace;
    bool is_slow = false;  // From when fast_pace runs out until it is full again.
  };

  void watch(Socket::wait_type event, bool& watching);
  void set_alarm(Clock::time_point time);
  void check_timeout();
  void earn(std::size_t bytes);

  Buffer ahead_;  // Outlives the socket, and so any read into it.
  ByteView unread_ahead_;
  bool reading_ahead_ = false;
  bool failed_ahead_ = false;

  Socket socket_;
  Timer timer_;
  MemoryBudget& budget_;
  std::function<void()> resume_;
  bool woken_ = false;
  bool aborted_ = false;
  bool watching_input_ = false;
  bool watching_output_ = false;
  Clock::time_point next_presence_check_;
  Clock::time_point alarm_ = Clock::time_point::max();

  std::deque<Buffer> outbox_;
  // The bytes already written of the outbox's first buffer, even if that is yet to be queued.
  std::size_t written_ = 0;
  bool output_blocked_ = false;
  bool output_ended_ = false;

  Duration idle_timeout_;
  RateTimeout timeout_;
  std::optional<Holding> holding_;
};

}  // namespace lzwd
