// Tells which uploads are behind a crowd, so that those of like length begin a few at a time.
//
// The workers finish such jobs in the order that they came, so starting more of them only fills the memory, and sends
// their uploads and results through the disk. One that waits here holds nothing: its body stays with its client.
#pragma once

#include <chrono>
#include <map>

#include "server/service/memory/memory_budget.hpp"

namespace lzwd {

// It reads no clock. Any thread may use it.
class Turnstile {
  using Time = std::chrono::steady_clock::time_point;
  using Key = std::pair<unsigned, std::uint64_t>;  // The class of lengths, and then the order of arrival.

  struct Entry {
    Waker wake;
    std::optional<Time> began{};
  };

 public:
  // After this a job no longer counts, so that one which is slow or long does not hold up the rest.
  static constexpr std::chrono::milliseconds head_start{250};

  // A place in the line, and then among those at work. `waker` is called when it may have become the next.
  class Place : NonCopyable {
   public:
    Place(Turnstile& turnstile, std::uint64_t length, Waker waker);
    ~Place();

    [[nodiscard]] bool is_due(Time now) const;
    void begin(Time now);

   private:
    Turnstile& turnstile_;
    Key key_;
  };

  explicit Turnstile(std::size_t at_once) : at_once_(at_once) {}

 private:
  std::size_t at_once_;
  std::mutex mutex_;
  std::map<Key, Entry> entries_;
  std::uint64_t arrivals_ = 0;
};

}  // namespace lzwd
