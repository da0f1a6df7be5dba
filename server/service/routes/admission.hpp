// When a request gets its memory.
//
// While the workers are behind, an upload of known length first waits at the Turnstile.
//
// A client may stop sending at any moment, so an unfinished upload is admitted only from spare memory. Failing that it
// goes to a spool file, and holds none until it is whole. Then it waits its turn, as any complete request does.
#pragma once

#include "server/service/routes/exchange.hpp"

namespace lzwd {

class Admission : NonCopyable {
 public:
  // `chunk` holds the part of the body that has been read and not yet spooled.
  Admission(Exchange& exchange, Buffer& chunk) : exchange_(exchange), chunk_(chunk), lease_(exchange.service.budget) {}

  // On a quiet server this succeeds at once, whatever the client's pace.
  bool try_at_once(std::size_t bytes) { return lease_.try_add(bytes, Ceiling::quiet); }

  // Returns once `bytes` are held. A stream must answer while its upload goes on, so it must not spool.
  [[nodiscard]] Async<> wait(std::size_t bytes, bool may_spool);

  // Lets the next upload through the Turnstile.
  void end_turn() { turn_.reset(); }

  [[nodiscard]] MemoryBudget::Lease take_lease() { return std::move(lease_); }
  // The start of the body, which comes before `chunk`. Null if none was spooled.
  [[nodiscard]] std::shared_ptr<const Source> take_spooled() { return std::move(file_); }

 private:
  Async<> take_turn(std::uint64_t length);
  Async<> read_first_chunk();
  Async<> spool_upload(std::size_t bytes);
  Async<bool> spool_chunk();
  Async<> queue(std::size_t bytes);

  Exchange& exchange_;
  Buffer& chunk_;
  MemoryBudget::Lease lease_;
  std::shared_ptr<SpoolFile> file_;
  std::optional<Turnstile::Place> turn_;
  Duration held_up_{};  // The wait for that turn, which does not count against the client's pace.
};

}  // namespace lzwd
