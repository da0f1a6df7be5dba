#include "codec/files/file_run.hpp"

#include "codec/files/whole_file.hpp"

namespace lzwd {
namespace {

// Each thread has a task ready while an earlier one waits for its commit.
constexpr std::size_t tasks_per_thread = 2;

}  // namespace

FileRun::FileRun(const Source& source, Store& result, const FileOptions& options, FileContext context)
    : source_(source),
      result_(result),
      options_(options),
      context_(std::move(context)),
      tasks_(context_.decoder.helpers) {}

bool FileRun::is_between_rounds() const {
  return !rewriter_ || (all_made_ && tasks_.size() == 0);
}

bool FileRun::step() {
  if (!rewriter_) {
    rewriter_ = open_rewriter(source_, result_, options_, context_);
  } else if (tasks_.first_is_finished()) {
    const OrderedTasks::Finished finished = tasks_.take_first();
    if (finished.fault) std::rethrow_exception(finished.fault);
    static_cast<Rewriter::Task&>(*finished.task).commit();
  } else if (!all_made_ && has_room()) {
    make_task();
  } else if (tasks_.size() != 0) {
    tasks_.work();
  } else {
    if (making_fault_) std::rethrow_exception(making_fault_);
    tasks_.end_loan();
    report_ = rewriter_->end_round();
    all_made_ = false;
  }
  return !report_;
}

// Helpers that are wanted back get no further task, and their loan ends with the tasks in hand.
bool FileRun::may_work_ahead() const {
  const Helpers* const helpers = context_.decoder.helpers;
  return helpers != nullptr && helpers->input_is_waiting();
}

bool FileRun::has_room() const {
  if (!may_work_ahead() || tasks_.helpers() == 0) return tasks_.size() == 0;
  return tasks_.size() < (tasks_.helpers() + 1) * tasks_per_thread;
}

void FileRun::make_task() {
  const std::size_t memory = rewriter_->task_memory();
  if (may_work_ahead()) {
    tasks_.borrow({.memory_each = tasks_per_thread * memory, .memory_once = (tasks_per_thread - 1) * memory});
  } else if (tasks_.size() == 0) {
    tasks_.end_loan();
  }
  std::unique_ptr<Rewriter::Task> task;
  try {
    task = rewriter_->next_task();
  } catch (const Error&) {
    making_fault_ = std::current_exception();
  }
  all_made_ = !task;
  if (task) tasks_.add(std::move(task), tasks_.size() != 0);
}

const FileReport& FileRun::run_to_end() {
  while (step()) continue;
  return report();
}

}  // namespace lzwd
