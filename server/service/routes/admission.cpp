#include "server/service/routes/admission.hpp"

#include "server/service/routes/on_worker.hpp"

namespace lzwd {
namespace {

// A connection holds this much outside the budget while it spools.
constexpr std::size_t spool_chunk_bytes = 64 * KiB;

constexpr Duration longest_wait_for_crowd = std::chrono::seconds(5);
// With so much unread in its socket, it is the server that an upload waits for. One with less is in nobody's way.
constexpr std::size_t backlog_bytes = 32 * KiB;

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

Async<MemoryBudget::Lease> Admission::wait(std::size_t bytes, bool may_spool) {
  MemoryBudget& budget = exchange_.service.budget;
  MemoryBudget::Lease lease(budget);
  may_spool_ = may_spool;
  while (true) {
    const Applicant request = describe(bytes);
    switch (budget.admit(request, ticket_ ? &*ticket_ : nullptr, lease)) {
      case NextStep::start:
        ticket_.reset();
        co_return lease;
      case NextStep::wait_for_crowd:
        co_await wait_for_crowd();
        break;
      case NextStep::spool:
        co_await spool_more();
        break;
      case NextStep::wait_for_memory:
        co_await wait_for_memory(bytes);
        break;
      case NextStep::refuse_as_too_large:
        budget.check_possible(bytes);
        break;
      case NextStep::refuse_as_overloaded:
        MemoryBudget::refuse();
    }
  }
}

Applicant Admission::describe(std::size_t bytes) {
  const Clock::time_point now = Clock::now();
  Applicant request{.bytes = bytes};
  request.can_spool = may_spool_ && !exchange_.request.body_done();
  request.keeps_pace = is_fast(exchange_.request.body_bytes_read(), now - exchange_.start - held_up_);
  request.is_behind_crowd = request.can_spool && is_behind_crowd();
  request.is_out_of_time = ticket_ && now >= queue_end_;
  return request;
}

// This also takes the upload's place in the crowd, and notes that it has begun once it may.
bool Admission::is_behind_crowd() {
  if (has_passed_crowd_) return false;
  Service& service = exchange_.service;
  if (!place_) {
    const std::uint64_t length = exchange_.request.head().body_bytes.value_or(0);
    if (length <= chunk_bytes || exchange_.channel.unread_bytes() < backlog_bytes) return false;
    place_.emplace(service.turnstile, length, exchange_.channel.waker());
  }
  const Clock::time_point now = Clock::now();
  const bool has_waited_enough = held_up_ >= std::min(longest_wait_for_crowd, service.settings.queue_timeout);
  has_passed_crowd_ = place_->is_due(now) || service.workers.queue_depth() == 0 || has_waited_enough;
  if (has_passed_crowd_) place_->begin(now);
  return !has_passed_crowd_;
}

void Admission::leave_crowd() {
  place_.reset();
  has_passed_crowd_ = true;
}

Async<> Admission::wait_for_crowd() {
  const Clock::time_point start = Clock::now();
  co_await exchange_.channel.wait(false);
  exchange_.channel.check_presence(true);
  held_up_ += Clock::now() - start;
}

// Most bodies are short and come at once, and a moment's wait spares them the spool.
Async<> Admission::read_first_chunk() {
  MemoryBudget::Lease room(exchange_.service.budget);
  const bool has_room = room.try_add(chunk_bytes, Ceiling::needed);
  if (!has_room) co_return;
  const Clock::time_point start = Clock::now();
  const Clock::time_point end = start + std::chrono::milliseconds(50);
  while (true) {
    if (holds_up_crowd() && Clock::now() - start >= Channel::brief_pause) leave_crowd();
    exchange_.request.read_body(chunk_, chunk_bytes);
    const Duration left = end - Clock::now();
    if (exchange_.request.body_done() || chunk_.size() == chunk_bytes || left <= Duration::zero()) break;
    const Duration at_most = holds_up_crowd() ? Channel::brief_pause : left;
    co_await exchange_.channel.wait(true, at_most);
  }
  if (chunk_.size() < spool_chunk_bytes) chunk_ = Buffer(chunk_.view());
}

// Reads a little more of the upload, and spools it once there is enough.
Async<> Admission::spool_more() {
  if (!has_read_first_chunk_) {
    has_read_first_chunk_ = true;
    co_return co_await read_first_chunk();
  }
  leave_crowd();
  RequestReader& request = exchange_.request;
  const std::uint64_t before = request.body_bytes_read();
  if (chunk_.size() < spool_chunk_bytes) request.read_body(chunk_, spool_chunk_bytes);
  if (request.body_done() && !file_) co_return;
  if (request.body_done() || chunk_.size() >= spool_chunk_bytes) co_return co_await spool_chunk();
  const bool starved = request.body_bytes_read() == before;
  if (!starved) exchange_.channel.wake();
  const Duration at_most = exchange_.service.settings.idle_timeout;
  co_await exchange_.channel.wait(starved, at_most);
}

// If the spool cannot take the chunk, it stays, and the request spools no more.
Async<> Admission::spool_chunk() {
  Service& service = exchange_.service;
  may_spool_ = service.spool_folder.can_spare(chunk_.size());
  if (!may_spool_) co_return;
  const auto append = std::make_shared<Append>();
  append->file = file_;
  append->bytes = std::move(chunk_);
  const std::function<void()> work = [append, &service] {
    try {
      if (!append->file) append->file = make_spool_file(service.spool_folder, service.workers);
      append->file->append(append->bytes.view());
      append->bytes = {};
    } catch (const std::exception&) {
      append->failed = true;
    }
  };
  co_await on_worker(exchange_, work);
  file_ = std::move(append->file);
  chunk_ = std::move(append->bytes);
  may_spool_ = !append->failed;
}

Async<> Admission::wait_for_memory(std::size_t bytes) {
  Channel& channel = exchange_.channel;
  if (!ticket_) {
    ticket_.emplace(exchange_.service.budget, bytes, channel.waker());
    queue_end_ = Clock::now() + exchange_.service.settings.queue_timeout;
    co_return;  // Memory may have come free just before it could be woken.
  }
  const Duration at_most = std::min(Channel::tick, queue_end_ - Clock::now());
  co_await channel.wait(false, at_most);
  channel.check_presence(!exchange_.reply.begun());
}

}  // namespace lzwd
