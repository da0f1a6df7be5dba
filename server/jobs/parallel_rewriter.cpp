#include "server/jobs/parallel_rewriter.hpp"

namespace lzwd {

ParallelRewriter::Lane::Lane(ParallelRewriter& owner)
    : stage(owner.job_, [this, &owner] {
        if (state != State::running) return false;
        if (task && task->advance()) return true;
        state = State::done;
        owner.committer_.wake();
        return false;
      }) {}

ParallelRewriter::ParallelRewriter(JobControl& job, MemoryBudget& budget, const Source& source, Store& result,
                                   const FileOptions& options, Context context,
                                   std::function<void(const FileReport&)> done)
    : job_(job),
      spare_(budget),
      source_(source),
      result_(result),
      options_(options),
      context_(std::move(context)),
      done_(std::move(done)) {}

void ParallelRewriter::open() {
  rewriter_ = open_rewriter(source_, result_, options_, context_);
  // Twice the workers, so that each has a task ready while an earlier one waits for its commit.
  const std::size_t workers = job_.pool().size();
  do {
    lanes_.emplace_back(*this);
  } while (workers > 1 && lanes_.size() < 2 * workers &&
           spare_.try_add(rewriter_->task_memory(), MemoryBudget::Ceiling::half));
}

bool ParallelRewriter::make_task() {
  if (!rewriter_) open();
  Lane& lane = lanes_[made_ % lanes_.size()];
  if (all_made_ || lane.state != Lane::State::free) return false;
  lane.task = rewriter_->next_task();
  all_made_ = !lane.task;
  ++made_;
  lane.state = Lane::State::running;
  lane.stage.wake();
  return true;
}

bool ParallelRewriter::commit_task() {
  Lane& lane = lanes_[committed_ % lanes_.size()];
  if (lane.state != Lane::State::done) return false;
  const std::unique_ptr<Rewriter::Task> task = std::move(lane.task);
  if (task) task->commit();
  ++committed_;
  lane.state = Lane::State::free;
  if (!task) {
    if (const std::optional<FileReport> report = rewriter_->end_round()) {
      spare_.release();
      done_(*report);
      return false;
    }
    all_made_ = false;
  }
  maker_.wake();
  return true;
}

}  // namespace lzwd
