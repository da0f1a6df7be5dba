#pragma once

#include "codec/core/helpers.hpp"
#include "server/service/workers/stage.hpp"

namespace lzwd {

// Lends the other workers, and spare memory, to a job's decoder.
class JobHelpers final : public Helpers {
 public:
  JobHelpers(JobControl& job, MemoryBudget& budget, std::function<bool()> input_is_waiting)
      : job_(job), budget_(budget), input_is_waiting_(std::move(input_is_waiting)) {}

  Loan borrow(std::size_t memory_each) override {
    const auto lease = std::make_shared<MemoryBudget::Lease>(budget_);
    Loan loan{0, lease};
    // When other jobs keep every worker busy, helping would only add copies.
    if (job_.pool().queue_depth() > 2 * job_.pool().size()) return loan;
    const std::size_t most = std::min(job_.pool().size() - 1, max_helpers);
    while (loan.helpers < most && lease->try_add(memory_each, Ceiling::spare)) ++loan.helpers;
    const std::lock_guard lock(mutex_);
    if (loan.helpers != 0) last_loan_ = lease;
    return loan;
  }

  // Whether the latest loan is still held, which is the only one in a job with one decoder.
  [[nodiscard]] bool has_loan() {
    const std::lock_guard lock(mutex_);
    return !last_loan_.expired();
  }

  void run(std::function<bool()> work) override { post(job_.shared_from_this(), std::move(work), false); }

  // Returning false makes the decoder give its loan back.
  [[nodiscard]] bool input_is_waiting() const override {
    return input_is_waiting_() && budget_.waiting() == 0 && !job_.loans_recalled();
  }

 private:
  // One thread must still read and scan all of the input, and cannot keep more than so many others busy.
  static constexpr std::size_t max_helpers = 7;

  static void post(const std::shared_ptr<JobControl>& job, std::function<bool()> work, bool continues) {
    auto slice = [job, work = std::move(work)]() mutable {
      const auto end = std::chrono::steady_clock::now() + WorkerPool::slice;
      while (!job->stopped() && work()) {
        if (std::chrono::steady_clock::now() >= end) return post(job, std::move(work), true);
      }
    };
    job->pool().post({std::move(slice), &job->account(), continues});
  }

  JobControl& job_;
  MemoryBudget& budget_;
  std::function<bool()> input_is_waiting_;
  std::mutex mutex_;
  std::weak_ptr<void> last_loan_;
};

}  // namespace lzwd
