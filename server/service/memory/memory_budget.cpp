#include "server/service/memory/memory_budget.hpp"

#include "proto/common/problem.hpp"

namespace lzwd {

MemoryBudget::Lease::Lease(Lease&& other) noexcept : budget_(other.budget_), size_(std::exchange(other.size_, 0)) {}

MemoryBudget::Lease& MemoryBudget::Lease::operator=(Lease&& other) noexcept {
  std::swap(budget_, other.budget_);
  std::swap(size_, other.size_);
  return *this;
}

bool MemoryBudget::Lease::try_add(std::size_t bytes, Ceiling ceiling) {
  const std::lock_guard lock(budget_->mutex_);
  const bool fits = ceiling == Ceiling::needed ? budget_->in_use_ + bytes <= budget_->total_
                                               : has_spare(budget_->state_for(nullptr), bytes);
  if (!fits) return false;
  budget_->in_use_ += bytes;
  size_ += bytes;
  return true;
}

MemoryBudget::Lease MemoryBudget::Lease::split_off(std::size_t bytes) {
  assert(bytes <= size_);
  Lease part(*budget_);
  part.size_ = bytes;
  size_ -= bytes;
  return part;
}

void MemoryBudget::Lease::release() {
  if (size_ == 0) return;
  const std::lock_guard lock(budget_->mutex_);
  budget_->in_use_ -= std::exchange(size_, 0);
  budget_->released_any_ = true;
  budget_->wake_first();
}

void MemoryBudget::Reserve::resize(std::size_t bytes) {
  const std::lock_guard lock(budget_.mutex_);
  if (bytes > size_ && budget_.reserved_ + (bytes - size_) > budget_.total_ / 2) {
    throw Problem(Problem::too_large,
                  "The dictionaries would take over half of --memory-budget. Raise that, or keep fewer.");
  }
  budget_.in_use_ = budget_.in_use_ - size_ + bytes;
  budget_.reserved_ = budget_.reserved_ - size_ + bytes;
  if (bytes < size_) budget_.wake_first();
  size_ = bytes;
}

MemoryBudget::Ticket::Ticket(MemoryBudget& budget, std::size_t bytes, Waker waker) : budget_(budget) {
  const std::lock_guard lock(budget_.mutex_);
  place_ = budget_.queue_.insert(budget_.queue_.end(), {bytes, std::move(waker)});
}

MemoryBudget::Ticket::~Ticket() {
  const std::lock_guard lock(budget_.mutex_);
  budget_.queue_.erase(place_);
  budget_.wake_first();
}

BudgetState MemoryBudget::state_for(const Ticket* ticket) const {
  BudgetState state{total_, reserved_, in_use_};
  const std::list<Waiting>::const_iterator own = ticket != nullptr ? ticket->place_ : queue_.end();
  for (auto ahead = queue_.begin(); ahead != own; ++ahead)
    state.least_ahead = std::min(state.least_ahead, ahead->bytes);
  return state;
}

NextStep MemoryBudget::admit(const Applicant& request, const Ticket* ticket, Lease& lease) {
  const std::lock_guard lock(mutex_);
  const NextStep step = next_step(request, state_for(ticket));
  if (step == NextStep::start) {
    in_use_ += request.bytes;
    lease.size_ += request.bytes;
  }
  return step;
}

bool MemoryBudget::would_start(const Applicant& request) const {
  const std::lock_guard lock(mutex_);
  return next_step(request, state_for(nullptr)) == NextStep::start;
}

void MemoryBudget::check_possible(std::size_t bytes) const {
  if (bytes <= most()) return;
  throw Problem(Problem::too_large, "This needs " + std::to_string(bytes) + " bytes of memory, and there are " +
                                        std::to_string(most()) + " for all. Use a lower level or a smaller window" +
                                        service_text(", or raise --memory-budget") + ".");
}

void MemoryBudget::refuse() {
  throw Problem(Problem::overloaded, "The server's memory is all in use (--memory-budget). Try again shortly.");
}

void MemoryBudget::promote_newest() {
  const std::lock_guard lock(mutex_);
  if (queue_.size() > 1) queue_.splice(queue_.begin(), queue_, std::prev(queue_.end()));
  wake_first();
}

bool MemoryBudget::take_activity() {
  const std::lock_guard lock(mutex_);
  const bool was_active = released_any_ || in_use_ != reserved_;
  released_any_ = false;
  return was_active;
}

std::size_t MemoryBudget::most() const {
  const std::lock_guard lock(mutex_);
  return total_ - reserved_;
}

std::size_t MemoryBudget::in_use() const {
  const std::lock_guard lock(mutex_);
  return in_use_;
}

std::size_t MemoryBudget::waiting() const {
  const std::lock_guard lock(mutex_);
  return queue_.size();
}

void MemoryBudget::wake_first() const {
  if (!queue_.empty()) queue_.front().wake();
}

}  // namespace lzwd
