#include "server/service/http/channel.hpp"

#include <linux/sockios.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <boost/asio/post.hpp>
#include <boost/container/static_vector.hpp>

#include "proto/common/problem.hpp"

namespace lzwd {
namespace {

using boost::system::error_code;

constexpr std::int64_t slowest_bytes_per_second = 256;
constexpr std::int64_t slowest_under_pressure = 16 * KiB;
constexpr Duration stall_under_pressure = std::chrono::seconds(5);
// Most jobs end within this, and so never pay for moving their results to the disk.
constexpr Duration loan_grace = std::chrono::seconds(1);
// A reader's progress shows only when TCP reopens its window, and it does that in steps of 128 KiB or more.
constexpr int readers_allowance = 4;
constexpr std::size_t ahead_bytes = 16 * KiB;
constexpr std::size_t bytes_per_write = 1 * MiB;

}  // namespace

Channel::Channel(Socket socket, Duration idle_timeout, MemoryBudget& budget)
    : socket_(std::move(socket)),
      timer_(socket_.get_executor()),
      budget_(budget),
      idle_timeout_(idle_timeout),
      timeout_(idle_timeout, slowest_bytes_per_second) {
  socket_.non_blocking(true);
}

std::size_t Channel::read_some(std::span<std::uint8_t> room) {
  if (reading_ahead_) return 0;
  const ByteView bytes = take_front(unread_ahead_, room.size());
  if (!bytes.empty()) {
    copy_bytes(bytes, room.data());
    if (unread_ahead_.empty()) ahead_ = {};
    earn(bytes.size());
    return bytes.size();
  }
  if (failed_ahead_) throw ClientGone();
  error_code error;
  const std::size_t count = socket_.read_some(asio::buffer(room.data(), room.size()), error);
  if (error == asio::error::eof) throw InputEnded();
  if (error && error != asio::error::would_block) throw ClientGone();
  earn(count);
  return count;
}

void Channel::send(Buffer bytes) {
  if (!bytes.empty()) outbox_.push_back(std::move(bytes));
}

bool Channel::flush() {
  if (outbox_.empty()) return true;
  boost::container::static_vector<asio::const_buffer, 16> parts;
  std::size_t offered = 0;
  for (const Buffer& bytes : outbox_) {
    if (parts.size() == parts.capacity() || offered >= bytes_per_write) break;
    parts.push_back(asio::buffer(bytes.view().data(), bytes.size()) + (parts.empty() ? written_ : 0));
    offered += parts.back().size();
  }
  error_code error;
  const std::size_t count = parts.size() == 1 ? socket_.write_some(parts[0], error) : socket_.write_some(parts, error);
  if (error && error != asio::error::would_block) throw ClientGone();
  note_written(count, count < offered);
  written_ += count;
  while (!outbox_.empty() && written_ >= outbox_.front().size()) {
    written_ -= outbox_.front().size();
    outbox_.pop_front();
  }
  return outbox_.empty();
}

Async<> Channel::flush_all() {
  while (!flush()) {
    if (!output_blocked_) wake();
    co_await wait(false);
  }
}

void Channel::note_written(std::size_t bytes, bool blocked) {
  earn(bytes);
  output_blocked_ = blocked;
}

void Channel::earn(std::size_t bytes) {
  timeout_.earn(bytes);
  if (!holding_) return;
  holding_->timeout_under_pressure.earn(bytes);
  holding_->fast_pace.earn(bytes);
  if (holding_->fast_pace.left() == loan_grace) holding_->is_slow = false;
}

Async<> Channel::wait(bool for_input, Duration at_most) {
  if (aborted_) throw ClientGone();
  const bool on_client = for_input || output_blocked_;
  if (on_client) {
    check_timeout();
    at_most = std::min(at_most, timeout_.left() * (output_blocked_ ? readers_allowance : 1));
  }
  if (for_input && !unread_ahead_.empty()) woken_ = true;
  if (for_input && !reading_ahead_ && unread_ahead_.empty()) watch(Socket::wait_read, watching_input_);
  if (output_blocked_) watch(Socket::wait_write, watching_output_);
  const Clock::time_point start = Clock::now();
  set_alarm(start + at_most);

  const auto suspend = [this](auto handler) {
    // Held by pointer because std::function wants to be able to copy it.
    resume_ = [held = std::make_shared<decltype(handler)>(std::move(handler))] { (*held)(); };
  };
  if (woken_) {
    woken_ = false;
    co_await asio::post(socket_.get_executor(), use_async);
  } else {
    co_await asio::async_initiate<decltype(use_async), void()>(suspend, use_async);
  }
  if (!on_client) co_return;
  const Duration waited = Clock::now() - start;
  timeout_.spend(output_blocked_ ? waited / readers_allowance : waited);
  if (!holding_) co_return;
  holding_->timeout_under_pressure.spend(waited);
  holding_->fast_pace.spend(waited);
  if (holding_->fast_pace.exhausted()) holding_->is_slow = true;
}

void Channel::check_timeout() {
  if (timeout_.exhausted()) {
    throw Problem(Problem::timeout,
                  "The request stalled, or moved less than 256 bytes a second, for longer than "
                  "--idle-timeout. Send it again without pauses.");
  }
  if (holding_ && holding_->timeout_under_pressure.exhausted() && budget_.waiting() != 0) {
    budget_.promote_newest();
    throw Problem(Problem::timeout,
                  "The request moved less than 16 KiB a second while others waited for its memory. "
                  "Send it again without pauses.");
  }
}

void Channel::read_ahead() {
  if (reading_ahead_ || watching_input_ || !unread_ahead_.empty()) return;
  reading_ahead_ = true;
  std::uint8_t* const room = ahead_.prepare(ahead_bytes);
  socket_.async_read_some(
      asio::buffer(room, ahead_bytes), [self = weak_from_this(), room](error_code error, std::size_t count) {
        const auto channel = self.lock();
        if (!channel) return;
        channel->reading_ahead_ = false;
        channel->failed_ahead_ = error && error != asio::error::eof;  // The end shows again at the next read.
        channel->unread_ahead_ = {room, count};
        channel->wake();
      });
}

void Channel::watch(Socket::wait_type event, bool& watching) {
  if (watching) return;
  watching = true;
  socket_.async_wait(event, [self = weak_from_this(), &watching](error_code) {
    if (const auto channel = self.lock()) {
      watching = false;
      channel->wake();
    }
  });
}

// An alarm that is due sooner is left alone. It costs one needless waking, where moving it would cost every request.
void Channel::set_alarm(Clock::time_point time) {
  if (alarm_ <= time) return;
  alarm_ = time;
  timer_.expires_at(time);
  timer_.async_wait([self = weak_from_this()](error_code error) {
    const auto channel = self.lock();
    if (!channel || error) return;
    channel->alarm_ = Clock::time_point::max();
    channel->wake();
  });
}

void Channel::wake() {
  woken_ = !resume_;
  // The coroutine may wait again before this returns, and then sets resume_ anew.
  const std::function<void()> resume = std::exchange(resume_, nullptr);
  if (resume) resume();
}

Waker Channel::waker() {
  return [executor = socket_.get_executor(), self = weak_from_this()] {
    asio::post(executor, [self] {
      if (const auto channel = self.lock()) channel->wake();
    });
  };
}

void Channel::renew_timeout(Duration limit) {
  timeout_ = {limit, slowest_bytes_per_second};
  next_presence_check_ = {};
  holding_.reset();
}

void Channel::hold_memory() {
  holding_ = {Clock::now(), {stall_under_pressure, slowest_under_pressure}, {loan_grace, fast_bytes_per_second}};
}

bool Channel::must_give_back() const {
  return holding_ && (holding_->is_slow || (Clock::now() - holding_->since > loan_grace && budget_.waiting() != 0));
}

void Channel::check_presence(bool reply_is_due) {
  const Clock::time_point now = Clock::now();
  if (now < next_presence_check_) return;
  const bool is_first_call = next_presence_check_ == Clock::time_point{};
  next_presence_check_ = now + tick / 2;
  if (is_first_call) return;
  pollfd state{descriptor(), POLLRDHUP, 0};
  if (poll(&state, 1, 0) <= 0) return;
  if ((state.revents & (POLLERR | POLLHUP)) != 0) throw ClientGone();
  if (!reply_is_due || !outbox_.empty() || written_ != 0) return;
  // A client that has really closed answers any byte with a reset, which the next call sees. Every reply begins with
  // this letter, and flush() leaves out what written_ counts.
  error_code ignored;
  written_ = socket_.write_some(asio::buffer("H", 1), ignored);
}

std::size_t Channel::undelivered() {
  tcp_info info{};
  socklen_t size = sizeof info;
  int bytes = 0;
  // A Unix socket's bytes are already with the reader.
  if (getsockopt(descriptor(), IPPROTO_TCP, TCP_INFO, &info, &size) != 0 || info.tcpi_state == TCP_CLOSE) return 0;
  if (ioctl(descriptor(), SIOCOUTQ, &bytes) != 0) return 0;
  // The FIN counts as a byte.
  return static_cast<std::size_t>(output_ended_ ? std::max(bytes - 1, 0) : bytes);
}

Async<> Channel::await_delivery() {
  renew_timeout();
  for (std::size_t left = undelivered(); left != 0;) {
    check_timeout();
    const Clock::time_point start = Clock::now();
    output_blocked_ = false;
    co_await wait(false, delivery_tick);
    timeout_.spend((Clock::now() - start) / readers_allowance);
    const std::size_t now_left = std::min(undelivered(), left);
    earn(left - now_left);
    left = now_left;
  }
}

void Channel::end_output() {
  output_ended_ = true;
  error_code ignored;
  std::ignore = socket_.shutdown(Socket::shutdown_send, ignored);
}

void Channel::reset() {
  error_code ignored;
  std::ignore = socket_.set_option(Socket::linger(true, 0), ignored);
  std::ignore = socket_.close(ignored);  // The destructor would undo the option.
}

void Channel::abort() {
  aborted_ = true;
  waker()();
}

}  // namespace lzwd
