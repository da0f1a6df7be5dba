#include "server/service/memory/turnstile.hpp"

namespace lzwd {

Turnstile::Place::Place(Turnstile& turnstile, std::uint64_t length, Waker waker) : turnstile_(turnstile) {
  const std::lock_guard lock(turnstile_.mutex_);
  // The lengths in a class differ by a factor of less than four.
  ++turnstile_.arrivals_;
  key_ = {static_cast<unsigned>(std::bit_width(length)) / 2, turnstile_.arrivals_};
  turnstile_.entries_.emplace(key_, Entry{std::move(waker)});
}

Turnstile::Place::~Place() {
  const std::lock_guard lock(turnstile_.mutex_);
  std::map<Key, Entry>& entries = turnstile_.entries_;
  entries.erase(key_);
  std::size_t seen = 0;
  for (auto next = entries.lower_bound({key_.first, 0}); next != entries.end() && next->first.first == key_.first;
       ++next) {
    ++seen;
    if (seen > turnstile_.at_once_) break;
    if (!next->second.began) next->second.wake();
  }
}

bool Turnstile::Place::is_due(Time now) const {
  const std::lock_guard lock(turnstile_.mutex_);
  std::map<Key, Entry>& entries = turnstile_.entries_;
  std::size_t ahead = 0;
  for (auto other = entries.lower_bound({key_.first, 0}); other->first != key_ && ahead < turnstile_.at_once_;) {
    const bool no_longer_counts = other->second.began && now - *other->second.began >= head_start;
    ahead += no_longer_counts ? 0 : 1;
    other = no_longer_counts ? entries.erase(other) : std::next(other);
  }
  return ahead < turnstile_.at_once_;
}

void Turnstile::Place::begin(Time now) {
  const std::lock_guard lock(turnstile_.mutex_);
  turnstile_.entries_.at(key_).began = now;
}

}  // namespace lzwd
