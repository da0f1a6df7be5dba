#pragma once

#include "proto/body/plan.hpp"
#include "server/service/jobs/spool.hpp"
#include "server/system/dictionary_folder.hpp"

namespace lzwd {

// What the service lends to its jobs. All of it outlives them.
struct JobResources {
  // Where a plan's coders run.
  [[nodiscard]] Lane& lane_for(const Plan& plan) const {
    if (plan.request.operation == Operation::train) return training;
    return plan.has_long_steps ? long_steps : workers;
  }

  MemoryBudget& budget;
  SpoolFolder& spool_folder;
  DictionaryFolder& dictionaries;
  EncoderContext encoder_context;
  Lane& workers;
  // These are for work that cannot be done in time slices, and so would block a worker.
  Lane& long_steps = workers;
  Lane& file_structure = workers;
  Lane& training = workers;
};

// The memory that one plan was admitted with. Its jobs use it one after the other: the connection's thread makes each
// job, and then only that job's coding stage calls this, apart from borrowing_spools(), which any thread may call.
class JobMemory : NonCopyable {
 public:
  // All that the plan's jobs need to finish.
  [[nodiscard]] static std::size_t forecast(const Plan& plan);

  JobMemory(const JobResources& lent, const Plan& plan, MemoryBudget::Lease lease);

  // For data that hides its needs past its first bytes, such as a later zstd frame with a larger window. False if the
  // memory is not free now. Throws a 413 Problem if it never will be.
  [[nodiscard]] bool try_grow(std::size_t more);
  [[noreturn]] static void refuse();
  [[nodiscard]] std::size_t needed() const { return needed_; }

  // A spool that the plan did not foresee has no memory of its own, and so uses spare memory or the disk.
  [[nodiscard]] std::shared_ptr<Spool> make_spool();

  // The spools from make_spool() that hold borrowed memory.
  [[nodiscard]] std::vector<std::shared_ptr<Spool>> borrowing_spools();

  const JobResources resources;
  const std::size_t for_rewriter;  // The part of the forecast that is a whole file's.

 private:
  MemoryBudget::Lease lease_;
  std::size_t held_ = lease_.size();  // The lease, with the parts that spools have taken from it.
  std::size_t needed_;
  std::size_t spools_foreseen_;
  std::mutex spools_mutex_;
  std::vector<std::weak_ptr<Spool>> spools_;
};

}  // namespace lzwd
