#include "server/service/jobs/file_job.hpp"

#include "codec/core/stats.hpp"
#include "codec/files/whole_file.hpp"

namespace lzwd {

FileJob::TaskStage::TaskStage(FileJob& owner)
    : runner(
          owner,
          [this, &owner] {
            if (state != State::running) return false;
            if (task && task->advance()) return true;
            state = State::done;
            owner.committer_.wake();
            return false;
          },
          has_long_steps(*owner.file_.request.rewrite) ? &owner.memory_->resources.long_steps : nullptr) {}

FileJob::FileJob(std::shared_ptr<JobMemory> memory, WholeFile file, std::shared_ptr<Store> result, Waker front)
    : JobControl(memory->resources.pool, std::move(front)),
      memory_(std::move(memory)),
      file_(std::move(file)),
      result_(std::move(result)) {}

void FileJob::StoppableSource::read(std::uint64_t offset, std::span<std::uint8_t> room) const {
  if (job.stopped()) throw std::runtime_error("the job has stopped");
  job.file_.source->read(offset, room);
}

void FileJob::open() {
  const std::size_t workers = pool().size();
  FileContext context{{.claim = [this](std::size_t total) { claim(total); }, .helpers = &helpers_},
                      memory_->resources.encoder_context,
                      file_.request.avoids_misreading};
  context.encoder.threads = static_cast<unsigned>(workers);
  rewriter_ = open_rewriter(source_, *result_, *file_.request.rewrite, context);
  // Twice the workers, so that each has a task ready while an earlier one waits for its commit.
  while (stages_.size() < (workers == 1 ? 1 : 2 * workers)) stages_.emplace_back(*this);
}

void FileJob::claim(std::size_t total) {
  if (total <= claimed_) return;
  const std::size_t more = total - claimed_;
  claimed_ = total;
  if (memory_->try_grow(more)) return;
  if (file_.spool != nullptr) file_.spool->move_to_disk();
  fell_short_ = true;
  JobMemory::refuse();
}

// Runs once at the start, and once after each round.
bool FileJob::begin_round() {
  if (!round_due_.exchange(false)) return false;
  assert(made_ == committed_);
  if (!rewriter_) {
    open();
  } else if (report_ = rewriter_->end_round(); report_) {
    if (file_.request.decode) check_expected(*file_.request.decode, report_->samples.stats);
    spare_.release();
    succeed();
    return false;
  }
  all_made_ = false;
  maker_.wake();
  return false;
}

void FileJob::choose_width() {
  if (loans_recalled()) {
    width_ = 1;
    spare_.release();
    return;
  }
  while (width_ < stages_.size() && spare_.try_add(rewriter_->task_memory(), Ceiling::spare)) ++width_;
}

bool FileJob::make_task() {
  if (all_made_) return false;
  if (made_ == committed_) {
    choose_width();
  } else if (loans_recalled()) {
    return false;  // The tasks in hand end first.
  }
  TaskStage& stage = stages_[made_ % width_];
  if (stage.state != TaskStage::State::free) return false;
  stage.task = rewriter_->next_task();
  all_made_ = !stage.task;
  ++made_;
  stage.state = TaskStage::State::running;
  stage.runner.wake();
  return true;
}

bool FileJob::commit_task() {
  if (committed_ == made_) return false;  // The width may be changing.
  TaskStage& stage = stages_[committed_ % width_];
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
