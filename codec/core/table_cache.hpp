#pragma once

#include <list>
#include <mutex>

#include "codec/core/coder.hpp"

namespace lzwd {

// The tables that dictionaries have built for their levels. It drops the least recently used to stay within a limit.
// Any thread may use it, and tables that it has dropped live on while an encoder holds them.
class TableCache : NonCopyable {
 public:
  using Tables = std::shared_ptr<const void>;

  // `report` hears of the total whenever that changes. If it throws, the new tables are used without being kept.
  explicit TableCache(std::size_t limit, MemoryClaim report = {}) : limit_(limit), report_(std::move(report)) {}

  Tables find_or_make(const void* owner, int level, const std::function<Tables()>& make, std::size_t size) {
    std::unique_lock lock(mutex_);
    const auto found =
        std::ranges::find_if(entries_, [=](const Entry& each) { return each.owner == owner && each.level == level; });
    if (found != entries_.end()) {
      entries_.splice(entries_.begin(), entries_, found);
      return found->tables;
    }
    lock.unlock();  // Making them can take many milliseconds.
    Tables tables = make();
    lock.lock();
    if (size > limit_) return tables;
    for (; total_ + size > limit_; entries_.pop_back()) total_ -= entries_.back().size;
    if (!try_to_report(total_ + size)) return tables;
    total_ += size;
    entries_.push_front({owner, level, tables, size});
    return tables;
  }

  void forget(const void* owner) {
    const std::lock_guard lock(mutex_);
    for (const Entry& entry : entries_) total_ -= entry.owner == owner ? entry.size : 0;
    entries_.remove_if([owner](const Entry& entry) { return entry.owner == owner; });
    try_to_report(total_);
  }

 private:
  struct Entry {
    const void* owner;
    int level;
    Tables tables;
    std::size_t size;
  };

  bool try_to_report(std::size_t total) const try {
    if (report_) report_(total);
    return true;
  } catch (const std::exception&) {
    return false;
  }

  std::size_t limit_;
  MemoryClaim report_;
  std::mutex mutex_;
  std::list<Entry> entries_;  // The most recently used comes first.
  std::size_t total_ = 0;
};

}  // namespace lzwd
