#include "server/service/jobs/job_memory.hpp"

#include "codec/files/whole_file.hpp"
#include "server/service/jobs/stream_job.hpp"

namespace lzwd {
namespace {

// One for the reply's body, and two for a whole file: its upload and its result.
std::size_t spools_for(const CodecRequest& request) {
  const bool has_body = request.mode == ResponseMode::binary || request.mode == ResponseMode::json;
  return (has_body ? 1U : 0U) + (request.rewrite ? 2U : 0U);
}

}  // namespace

std::size_t JobMemory::forecast(const Plan& plan) {
  return plan.memory + StreamJob::memory(plan.request) + spools_for(plan.request) * Spool::assured_bytes;
}

JobMemory::JobMemory(const JobResources& lent, const Plan& plan, MemoryBudget::Lease lease)
    : resources(lent),
      for_rewriter(plan.request.rewrite ? rewriter_memory(*plan.request.rewrite) : 0),
      lease_(std::move(lease)),
      needed_(forecast(plan)),
      spools_foreseen_(spools_for(plan.request)) {
  assert(needed_ <= held_);
}

bool JobMemory::try_grow(std::size_t more) {
  needed_ += more;
  if (needed_ <= held_) return true;
  resources.budget.check_possible(needed_);
  const bool is_granted = lease_.try_add(needed_ - held_, Ceiling::needed);
  if (!is_granted) return false;
  held_ = needed_;
  return true;
}

void JobMemory::refuse() {
  throw Problem(Problem::overloaded, "The data needs more memory than its start showed, and none is free. Try again.");
}

std::shared_ptr<Spool> JobMemory::make_spool() {
  const std::size_t assured = spools_foreseen_ != 0 ? Spool::assured_bytes : 0;
  if (assured != 0) --spools_foreseen_;
  auto spool = std::make_shared<Spool>(resources.spool_folder, resources.workers, lease_.split_off(assured));
  const std::lock_guard lock(spools_mutex_);
  spools_.emplace_back(spool);
  return spool;
}

std::vector<std::shared_ptr<Spool>> JobMemory::borrowing_spools() {
  const std::lock_guard lock(spools_mutex_);
  std::vector<std::shared_ptr<Spool>> found;
  for (const std::weak_ptr<Spool>& made : spools_) {
    if (std::shared_ptr<Spool> spool = made.lock(); spool && spool->has_loan()) found.push_back(std::move(spool));
  }
  return found;
}

}  // namespace lzwd
