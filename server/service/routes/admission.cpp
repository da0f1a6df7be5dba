#include "server/service/routes/admission.hpp"

#include "server/service/routes/on_worker.hpp"

namespace lzwd {
namespace {

// A connection holds this much outside the budget while it spools.
constexpr std::size_t spool_chunk_bytes = 64 * KiB;

constexpr Duration longest_wait_for_turn = std::chrono::seconds(5);

// Socket buffers let any client look fast at first, so it must keep up the pace for a while.
bool is_fast(std::uint64_t bytes, Duration time) {
  return bytes >= 256 * KiB &&
         static_cast<double>(bytes) >= Channel::fast_bytes_per_second * std::chrono::duration<double>(time).count();
}

// What a worker needs to append one chunk. It is shared, because the connection may end first.
struct Append {
  std::shared_ptr<SpoolFile> file;
  Buffer bytes;
  bool failed = false;
};

}  // namespace

Async<> Admission::wait(std::size_t bytes, bool may_spool) {
  exchange_.service.budget.check_possible(bytes);
  const std::uint64_t length = exchange_.request.head().body_bytes.value_or(0);
  if (may_spool && !exchange_.request.body_done() && length > chunk_bytes) co_await take_turn(length);
  if (lease_.size() != 0) co_return;
  if (may_spool && !exchange_.request.body_done() && !try_at_once(bytes)) {
    co_await read_first_chunk();
    if (!exchange_.request.body_done()) co_await spool_upload(bytes);
  }
  if (lease_.size() == 0) co_await queue(bytes);
}

Async<> Admission::take_turn(std::uint64_t length) {
  Service& service = exchange_.service;
  Turnstile::Place& place = turn_.emplace(service.turnstile, length, exchange_.channel.waker());
  const Clock::time_point start = Clock::now();
  const Duration longest = std::min(longest_wait_for_turn, service.settings.queue_timeout);
  while (!place.is_due(start + held_up_) && service.pool.queue_depth() != 0 && held_up_ < longest) {
    lease_.release();
    co_await exchange_.channel.wait(false);
    exchange_.channel.check_presence(true);
    held_up_ = Clock::now() - start;
  }
  place.begin(start + held_up_);
}

// Most bodies are short and come at once, and a moment's wait spares them the spool.
Async<> Admission::read_first_chunk() {
  MemoryBudget::Lease room(exchange_.service.budget);
  if (!room.try_add(chunk_bytes, Ceiling::needed)) co_return;
  const Clock::time_point end = Clock::now() + std::chrono::milliseconds(50);
  while (true) {
    exchange_.request.read_body(chunk_, chunk_bytes);
    const Duration left = end - Clock::now();
    if (exchange_.request.body_done() || chunk_.size() == chunk_bytes || left <= Duration::zero()) break;
    co_await exchange_.channel.wait(true, left);
  }
  if (chunk_.size() < spool_chunk_bytes) chunk_ = Buffer(chunk_.view());
}

// Ends when the body is whole, the memory is held, or the spool can take no more.
Async<> Admission::spool_upload(std::size_t bytes) {
  RequestReader& request = exchange_.request;
  while (true) {
    const Duration time = Clock::now() - exchange_.start - held_up_;
    if (is_fast(request.body_bytes_read(), time) && lease_.try_add(bytes, Ceiling::spare)) co_return;
    end_turn();
    const std::uint64_t before = request.body_bytes_read();
    if (!request.body_done() && chunk_.size() < spool_chunk_bytes) request.read_body(chunk_, spool_chunk_bytes);
    if (request.body_done() && !file_) co_return;
    if (request.body_done() || chunk_.size() >= spool_chunk_bytes) {
      const bool spooled = co_await spool_chunk();
      if (!spooled || request.body_done()) co_return;
    } else {
      const bool starved = request.body_bytes_read() == before;
      if (!starved) exchange_.channel.wake();
      const Duration at_most = exchange_.service.settings.idle_timeout;
      co_await exchange_.channel.wait(starved, at_most);
    }
  }
}

// If it fails, the chunk stays.
Async<bool> Admission::spool_chunk() {
  Service& service = exchange_.service;
  if (!service.spool_folder.can_spare(chunk_.size())) co_return false;
  const auto append = std::make_shared<Append>();
  append->file = file_;
  append->bytes = std::move(chunk_);
  const std::function<void()> work = [append, &service] {
    try {
      if (!append->file) append->file = SpoolFile::make_shared(service.spool_folder, service.pool);
      append->file->append(append->bytes.view());
      append->bytes = {};
    } catch (const std::exception&) {
      append->failed = true;
    }
  };
  co_await on_worker(exchange_, work);
  file_ = std::move(append->file);
  chunk_ = std::move(append->bytes);
  co_return !append->failed;
}

Async<> Admission::queue(std::size_t bytes) {
  Channel& channel = exchange_.channel;
  MemoryBudget::Ticket ticket(exchange_.service.budget, bytes, channel.waker());
  const Clock::time_point end = Clock::now() + exchange_.service.settings.queue_timeout;
  while (!ticket.redeem(lease_)) {
    if (Clock::now() >= end) MemoryBudget::refuse();
    const Duration at_most = std::min(Channel::tick, end - Clock::now());
    co_await channel.wait(false, at_most);
    channel.check_presence(!exchange_.reply.begun());
  }
}

}  // namespace lzwd
