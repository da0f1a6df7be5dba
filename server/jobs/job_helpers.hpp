#pragma once

#include "codec/core/helpers.hpp"
#include "server/jobs/stage.hpp"

namespace lzwd {

// Lends the other workers, and spare memory, to a job's decoder.
class JobHelpers final : public Helpers {
 public:
  // One thread must still read and scan all of the input, and cannot keep more than so many others busy.
  [[nodiscard]] static unsigned most_for(std::size_t workers) {
    return static_cast<unsigned>(std::min<std::size_t>(workers - 1, 7));
  }

  JobHelpers(JobControl& job, MemoryBudget& budget, unsigned most, std::function<bool()> input_is_waiting)
      : job_(job), budget_(budget), most_(most), input_is_waiting_(std::move(input_is_waiting)) {}

  Loan borrow(std::size_t memory_each) override {
    const auto lease = std::make_shared<MemoryBudget::Lease>(budget_);
    Loan loan{0, lease};
    // When other jobs keep every worker busy, helping would only add copies.
    if (job_.pool().queue_depth() > 2 * job_.pool().size()) return loan;
    while (loan.helpers < most_ && lease->try_add(memory_each, Ceiling::spare)) ++loan.helpers;
    return loan;
  }

  void run(std::function<bool()> work) override {
    post(WorkerPool::Kind::woken, job_.shared_from_this(), std::move(work));
  }

  [[nodiscard]] bool input_is_waiting() const override { return input_is_waiting_(); }

 private:
  static void post(WorkerPool::Kind kind, const std::shared_ptr<JobControl>& job, std::function<bool()> work) {
    job->pool().post(kind, [job, work = std::move(work)]() mutable {
      const auto end = std::chrono::steady_clock::now() + WorkerPool::slice;
      while (!job->stopped() && work()) {
        if (std::chrono::steady_clock::now() >= end) return post(WorkerPool::Kind::continued, job, std::move(work));
      }
    });
  }

  JobControl& job_;
  MemoryBudget& budget_;
  unsigned most_;
  std::function<bool()> input_is_waiting_;
};

// Helpers for a decoder that runs outside any pool. Each has a thread of its own.
class OwnHelpers : NonCopyable {
 public:
  OwnHelpers(unsigned count, MemoryBudget& budget, std::function<bool()> input_is_waiting)
      : pool_(count), helpers_(*control_, budget, count, std::move(input_is_waiting)) {}

  [[nodiscard]] Helpers* get() { return &helpers_; }

 private:
  WorkerPool pool_;
  std::shared_ptr<JobControl> control_ = std::make_shared<JobControl>(pool_, [] {});
  JobHelpers helpers_;
};

}  // namespace lzwd
