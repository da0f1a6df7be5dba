#pragma once

#include "server/service/routes/exchange.hpp"

namespace lzwd {

// Gets one request its memory. It tells admission_rule.hpp what is known of the request, and does what that says. For
// the connection's thread.
class Admission : NonCopyable {
 public:
  // `chunk` holds the part of the body that has been read and not yet spooled.
  Admission(Exchange& exchange, Buffer& chunk) : exchange_(exchange), chunk_(chunk) {}

  // Gives a lease on `bytes`. A stream must answer while its upload goes on, so it must not spool.
  [[nodiscard]] Async<MemoryBudget::Lease> wait(std::size_t bytes, bool may_spool);

  [[nodiscard]] bool holds_up_crowd() const { return place_.has_value(); }
  // Lets the next upload of the crowd begin.
  void leave_crowd();
  // The start of the body, which comes before `chunk`. Null if none was spooled.
  [[nodiscard]] std::shared_ptr<const Source> take_spooled() { return std::move(file_); }

 private:
  [[nodiscard]] Applicant describe(std::size_t bytes);
  [[nodiscard]] bool is_behind_crowd();
  Async<> wait_for_crowd();
  Async<> read_first_chunk();
  Async<> spool_more();
  Async<> spool_chunk();
  Async<> wait_for_memory(std::size_t bytes);

  Exchange& exchange_;
  Buffer& chunk_;
  bool may_spool_ = false;

  std::optional<Turnstile::Place> place_;
  bool has_passed_crowd_ = false;
  Duration held_up_{};  // The wait for the crowd, which does not count against the client's pace.

  bool has_read_first_chunk_ = false;
  std::shared_ptr<SpoolFile> file_;

  std::optional<MemoryBudget::Ticket> ticket_;
  Clock::time_point queue_end_;
};

}  // namespace lzwd
