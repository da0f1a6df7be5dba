#include "server/http/codec_route.hpp"

#include "server/http/result_reply.hpp"
#include "server/jobs/small_job.hpp"

namespace lzwd {
namespace {

// A request takes no part of the memory budget, and no place in its queue, until this much of the body has come.
// So connections that idle or trickle cost others nothing.
constexpr std::size_t head_bytes = 16 * KiB;

// A small job that holds more than a connection may takes this from spare memory: its body, and its reply in base64.
constexpr std::size_t max_free_output = 32 * KiB;
constexpr std::size_t small_job_bytes = max_small_input + 2 * max_small_output;

class CodecRoute : NonCopyable {
 public:
  CodecRoute(Exchange& exchange, const CodecRequest& work)
      : exchange_(exchange),
        work_(work),
        channel_(exchange.channel),
        request_(exchange.request),
        resources_(exchange.service.jobs),
        lease_(resources_.budget),
        small_lease_(resources_.budget) {}
  ~CodecRoute() {
    if (!job_) return;
    job_->cancel();
    // Ending a codec can mean waiting for its library's threads.
    resources_.pool.post(WorkerPool::Kind::woken, [job = std::move(job_)] {});
  }

  // False while more must come before the work can be placed.
  bool read_head() {
    const bool may_be_small = request_.head().body_bytes.value_or(UINT64_MAX) <= max_small_input;
    request_.read_body(piece_, small_lease_.size() == 0 ? head_bytes : max_small_input);
    if (request_.body_done()) return true;
    if (piece_.size() == head_bytes && small_lease_.size() == 0)
      return !may_be_small || !take_small_lease() || read_head();
    // On a quiet server a slow stream starts at once, and so does an early error.
    if (piece_.empty() || may_be_small) return false;
    const std::unique_ptr<BodyPath> path = make_path();
    return path->is_settled() && lease_.try_add(Job::memory(*path), MemoryBudget::Ceiling::quarter);
  }

  bool try_on_this_thread() {
    const auto may_hold = [this](std::size_t bytes) { return bytes <= max_free_output || take_small_lease(); };
    std::optional<SmallResult> result =
        request_.body_done() ? run_small_job(work_, piece_.view(), resources_.host(), may_hold) : std::nullopt;
    if (result) send_small_result(exchange_, work_, std::move(*result));
    return result.has_value();
  }

  [[nodiscard]] bool holds_memory() const { return small_lease_.size() != 0; }

  Async<> run_on_pool() {
    std::unique_ptr<BodyPath> path = make_path();
    small_lease_.release();
    channel_.release_memory();
    if (lease_.size() == 0) co_await wait_for_memory(Job::memory(*path));
    job_ = std::make_shared<Job>(resources_, std::move(path), std::move(lease_), channel_.waker());
    channel_.hold_memory();
    while (!job_->succeeded()) {
      const Progress input = feed_input();
      const Progress output = work_.mode == ResponseMode::stream ? relay_stream() : Progress::blocked;
      if (output == Progress::ended) co_return;
      check_presence();
      if (input == Progress::moved || output == Progress::moved) channel_.wake();
      co_await channel_.wait(input == Progress::starved);
    }
    const Outcome outcome = job_->outcome();
    const std::unique_ptr<Spooled> result = job_->take_result();
    job_.reset();
    co_await send_spooled_result(exchange_, work_, outcome, result.get());
  }

 private:
  // Starved is waiting on the client, and blocked is waiting on anything else.
  enum class Progress : std::uint8_t { moved, starved, blocked, ended };

  [[nodiscard]] std::unique_ptr<BodyPath> make_path() const {
    const std::uint64_t most = request_.body_done() ? piece_.size() : request_.head().body_bytes.value_or(UINT64_MAX);
    return std::make_unique<BodyPath>(work_, piece_.view(), most, resources_.host());
  }

  bool take_small_lease() {
    if (holds_memory()) return true;
    if (small_lease_.try_add(small_job_bytes, MemoryBudget::Ceiling::half)) channel_.hold_memory();
    return holds_memory();
  }

  Async<> wait_for_memory(std::size_t bytes) {
    resources_.budget.check_possible(bytes);
    MemoryBudget::Ticket ticket(resources_.budget, channel_.waker());
    const Clock::time_point end = Clock::now() + exchange_.service.settings.queue_timeout;
    while (!ticket.redeem(bytes, lease_)) {
      if (Clock::now() >= end) {
        throw Problem(Problem::overloaded, "The server's memory is all in use (--memory-budget). Try again shortly.");
      }
      const Duration at_most = std::min(Channel::tick, end - Clock::now());
      co_await channel_.wait(false, at_most);
      check_presence();
    }
  }

  Progress feed_input() {
    if (input_closed_) return Progress::ended;
    const std::uint64_t before = request_.body_bytes_read();
    if (!request_.body_done() && piece_.size() < piece_bytes) request_.read_body(piece_, piece_bytes);
    const bool arrived = request_.body_bytes_read() != before;
    if (request_.body_done() || piece_.size() == piece_bytes) {
      if (!job_->input().try_push(piece_)) return Progress::blocked;
      if (request_.body_done()) input_closed_ = job_->input().close();
      return Progress::moved;
    }
    if (arrived) return Progress::moved;
    // Part of a piece goes only to a job that has nothing else to do.
    if (!piece_.empty()) std::ignore = job_->input().try_push(piece_, 1);
    return Progress::starved;
  }

  Progress relay_stream() {
    if (!channel_.flush()) return channel_.output_blocked() ? Progress::blocked : Progress::moved;
    std::optional<Pipe::Piece> piece = job_->stream().pop();
    if (!piece) return Progress::blocked;
    // The header waits for the first output, so that an early failure still gets its status.
    if (!exchange_.reply.begun()) begin_stream(exchange_, job_->disposition());
    exchange_.reply.send_chunk(std::move(piece->bytes));
    if (!piece->last) return Progress::moved;
    end_stream(exchange_, work_, job_->outcome());
    return Progress::ended;
  }

  void check_presence() {
    const Clock::time_point now = Clock::now();
    if (now < next_check_) return;
    if (next_check_ != Clock::time_point{}) channel_.check_presence(!exchange_.reply.begun());
    next_check_ = now + Channel::tick / 2;
  }

  Exchange& exchange_;
  const CodecRequest& work_;
  Channel& channel_;
  RequestReader& request_;
  JobResources& resources_;
  MemoryBudget::Lease lease_;
  MemoryBudget::Lease small_lease_;
  Buffer piece_;
  std::shared_ptr<Job> job_;
  bool input_closed_ = false;
  Clock::time_point next_check_;
};

}  // namespace

Async<> serve_codec_route(Exchange& exchange, const CodecRequest& work) {
  if (exchange.request.head().expects_continue && !exchange.request.body_done()) {
    exchange.reply.send_continue();
    co_await exchange.channel.flush_all();
  }
  CodecRoute route(exchange, work);
  while (!route.read_head()) {
    const Duration at_most = route.holds_memory() ? Channel::tick : exchange.service.settings.idle_timeout;
    co_await exchange.channel.wait(true, at_most);
  }
  if (!route.try_on_this_thread()) co_await route.run_on_pool();
  if (route.holds_memory()) co_await exchange.channel.flush_all();
}

}  // namespace lzwd
