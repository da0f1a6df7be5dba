#include "server/jobs/parallel_rewriter.hpp"

#include "codec/files/whole_file.hpp"

namespace lzwd {

ParallelRewriter::TaskStage::TaskStage(ParallelRewriter& owner)
    : runner(owner.job_, [this, &owner] {
        if (state != State::running) return false;
        if (task && task->advance()) return true;
        state = State::done;
        owner.committer_.wake();
        return false;
      }) {}

ParallelRewriter::ParallelRewriter(JobControl& job, MemoryBudget& budget, const Source& source, Store& result,
                                   const FileOptions& options, FileContext context,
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
    stages_.emplace_back(*this);
  } while (workers > 1 && stages_.size() < 2 * workers &&
           spare_.try_add(rewriter_->task_memory(), MemoryBudget::Ceiling::half));
}

bool ParallelRewriter::make_task() {
  if (!rewriter_) open();
  TaskStage& stage = stages_[made_ % stages_.size()];
  if (all_made_ || stage.state != TaskStage::State::free) return false;
  stage.task = rewriter_->next_task();
  all_made_ = !stage.task;
  ++made_;
  stage.state = TaskStage::State::running;
  stage.runner.wake();
  return true;
}

bool ParallelRewriter::commit_task() {
  TaskStage& stage = stages_[committed_ % stages_.size()];
  if (stage.state != TaskStage::State::done) return false;
  const std::unique_ptr<Rewriter::Task> task = std::move(stage.task);
  if (task) task->commit();
  ++committed_;
  stage.state = TaskStage::State::free;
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
