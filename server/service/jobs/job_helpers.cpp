#include "server/service/jobs/job_helpers.hpp"

namespace lzwd {
namespace {

void post_slice(JobControl& job, std::function<bool()> work, bool continues) {
  auto slice = [&job, work = std::move(work)]() mutable {
    const auto end = std::chrono::steady_clock::now() + time_slice;
    while (!job.stopped()) {
      const bool has_more = work();
      if (!has_more) return;
      if (std::chrono::steady_clock::now() < end) continue;
      post_slice(job, std::move(work), true);
      return;
    }
  };
  job.post(job.lane(), std::move(slice), continues);
}

}  // namespace

Helpers::Loan JobHelpers::borrow(const Wish& wish) {
  const Lane& lane = job_.lane();
  // When other jobs keep every thread busy, helping would only add copies.
  if (lane.size() == 1 || threads_are_wanted() || job_.loans_recalled()) return {};
  const auto held = std::make_shared<std::pair<MemoryBudget::Lease, std::shared_ptr<int>>>(budget_, loans_);
  Loan loan{0, held};
  while (loan.helpers < std::min(lane.size() - 1, wish.most)) {
    const std::size_t bytes = wish.memory_each + (loan.helpers == 0 ? wish.memory_once : 0);
    const bool is_lent = held->first.try_add(bytes, Ceiling::spare);
    if (!is_lent) break;
    ++loan.helpers;
  }
  return loan.helpers != 0 ? loan : Loan{};
}

void JobHelpers::run(std::function<bool()> work) {
  post_slice(job_, std::move(work), false);
}

bool JobHelpers::input_is_waiting() const {
  return input_is_waiting_() && budget_.waiting() == 0 && !job_.loans_recalled();
}

}  // namespace lzwd
