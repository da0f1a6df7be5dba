#pragma once

#include <functional>
#include <list>
#include <mutex>

#include "codec/core/bytes.hpp"
#include "server/service/memory/admission_rule.hpp"

namespace lzwd {

// Tells a waiting request to look again. May be called from any thread, and after the request has gone.
using Waker = std::function<void()>;

enum class Ceiling : std::uint8_t {
  needed,  // For what a job cannot finish without.
  spare,   // For what only speeds work up, such as more workers, or a result that is kept off the disk.
};

// The memory that all requests share. A job is admitted with all that it needs to finish. Any thread may call the
// budget, and each Lease, Reserve and Ticket is for one thread at a time.
class MemoryBudget {
  struct Waiting {
    std::size_t bytes;
    Waker wake;
  };

 public:
  class Lease {
   public:
    explicit Lease(MemoryBudget& budget) : budget_(&budget) {}
    Lease(Lease&& other) noexcept;
    Lease& operator=(Lease&& other) noexcept;
    ~Lease() { release(); }

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] bool try_add(std::size_t bytes, Ceiling ceiling);
    [[nodiscard]] Lease split_off(std::size_t bytes);
    void release();

   private:
    friend MemoryBudget;
    MemoryBudget* budget_;
    std::size_t size_ = 0;
  };

  // Memory that outlasts requests, as a dictionary's does. It never waits, so jobs that are already running
  // can put the total over for a while.
  class Reserve : NonCopyable {
   public:
    explicit Reserve(MemoryBudget& budget) : budget_(budget) {}
    ~Reserve() { resize(0); }  // NOLINT(bugprone-exception-escape): only growing throws.

    // Throws a 413 Problem if it grows past half of the budget.
    void resize(std::size_t bytes);

   private:
    MemoryBudget& budget_;
    std::size_t size_ = 0;
  };

  // A place in the queue for admission.
  class Ticket : NonCopyable {
   public:
    Ticket(MemoryBudget& budget, std::size_t bytes, Waker waker);
    ~Ticket();

   private:
    friend MemoryBudget;
    MemoryBudget& budget_;
    std::list<Waiting>::iterator place_;
  };

  explicit MemoryBudget(std::size_t total) : total_(total) {}

  // Applies admission_rule.hpp. If the request may start, its bytes are added to `lease`. `ticket` is null unless it is
  // in the queue.
  [[nodiscard]] NextStep admit(const Applicant& request, const Ticket* ticket, Lease& lease);
  [[nodiscard]] bool would_start(const Applicant& request) const;

  // Throws a 413 Problem if `bytes` could never be granted.
  void check_possible(std::size_t bytes) const;
  // Throws the 503 Problem for memory that is not free now.
  [[noreturn]] static void refuse();

  // When a stalled client loses its memory, those queued behind it are often stalled too. The newest is not.
  void promote_newest();

  // Whether any memory has been held since the last call.
  [[nodiscard]] bool take_activity();

  [[nodiscard]] std::size_t total() const { return total_; }
  // The most that one request can get, which is all that dictionaries do not hold.
  [[nodiscard]] std::size_t most() const;
  [[nodiscard]] std::size_t in_use() const;
  [[nodiscard]] std::size_t waiting() const;

 private:
  // The caller of these two must hold the mutex.
  [[nodiscard]] BudgetState state_for(const Ticket* ticket) const;
  void wake_first() const;

  std::size_t total_;
  mutable std::mutex mutex_;
  std::size_t in_use_ = 0;
  std::size_t reserved_ = 0;  // The part of in_use_ that dictionaries hold.
  bool released_any_ = false;
  std::list<Waiting> queue_;
};

}  // namespace lzwd
