#pragma once

#include "codec/core/helpers.hpp"
#include "server/service/workers/stage.hpp"

namespace lzwd {

// Lends the other threads of a job's lane, and spare memory, to its coders. Only the job's coding stage calls it.
class JobHelpers final : public Helpers {
 public:
  JobHelpers(JobControl& job, MemoryBudget& budget, std::function<bool()> input_is_waiting)
      : job_(job), budget_(budget), input_is_waiting_(std::move(input_is_waiting)) {}

  Loan borrow(const Wish& wish) override;
  void run(std::function<bool()> work) override;
  // Returning false makes a coder give its loan back.
  [[nodiscard]] bool input_is_waiting() const override;
  [[nodiscard]] bool threads_are_wanted() const override { return job_.lane().queue_depth() != 0; }

  [[nodiscard]] bool has_loan() const { return loans_.use_count() > 1; }

 private:
  JobControl& job_;
  MemoryBudget& budget_;
  std::function<bool()> input_is_waiting_;
  std::shared_ptr<int> loans_ = std::make_shared<int>();  // Each loan holds a copy, and so is counted.
};

}  // namespace lzwd
