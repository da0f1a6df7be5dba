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

ParallelRewriter::ParallelRewriter(JobControl& job, WorkerPool& long_tasks, MemoryBudget& budget, const Source& source,
                                   Store& result, const FileOptions& options, FileContext context,
                                   std::function<void(const FileReport&)> done)
    : job_(job),
      spare_(budget),
      source_(job, source),
      result_(result),
      options_(options),
      context_(std::move(context)),
      done_(std::move(done)),
      between_rounds_(job, [this] { return begin_round(); }, &long_tasks) {}

void ParallelRewriter::StoppableSource::read(std::uint64_t offset, std::span<std::uint8_t> room) const {
  if (job.stopped()) throw std::runtime_error("the job has stopped");
  source.read(offset, room);
}

void ParallelRewriter::open() {
  rewriter_ = open_rewriter(source_, result_, options_, context_);
  // Twice the workers, so that each has a task ready while an earlier one waits for its commit.
  const std::size_t workers = job_.pool().size();
  do {
    stages_.emplace_back(*this);
  } while (workers > 1 && stages_.size() < 2 * workers &&
           spare_.try_add(rewriter_->task_memory(), MemoryBudget::Ceiling::half));
}

// Runs once at the start, and once after each round.
bool ParallelRewriter::begin_round() {
  if (!round_due_.exchange(false)) return false;
  if (!rewriter_) {
    open();
  } else if (const std::optional<FileReport> report = rewriter_->end_round()) {
    spare_.release();
    done_(*report);
    return false;
  }
  all_made_ = false;
  maker_.wake();
  return false;
}

bool ParallelRewriter::make_task() {
  if (all_made_) return false;
  TaskStage& stage = stages_[made_ % stages_.size()];
  if (stage.state != TaskStage::State::free) return false;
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
  if (task) {
    maker_.wake();
  } else {
    round_due_ = true;
    between_rounds_.wake();
  }
  return true;
}

}  // namespace lzwd
