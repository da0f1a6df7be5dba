// Rewrites one whole file on many workers.
//
// One stage makes the tasks, each TaskStage runs one at a time, and another stage commits them in order. The job's own
// memory covers one TaskStage, and the others take spare memory.
#pragma once

#include <deque>

#include "codec/files/core/rewriter.hpp"
#include "server/jobs/stage.hpp"

namespace lzwd {

class ParallelRewriter : NonCopyable {
 public:
  // `done` is called on a worker.
  ParallelRewriter(JobControl& job, MemoryBudget& budget, const Source& source, Store& result,
                   const FileOptions& options, FileContext context, std::function<void(const FileReport&)> done);

  // Call this once the source is whole.
  void start() { maker_.wake(); }

 private:
  struct TaskStage {
    enum class State : std::uint8_t { free, running, done };

    explicit TaskStage(ParallelRewriter& owner);

    std::atomic<State> state = State::free;
    std::unique_ptr<Rewriter::Task> task;  // Null marks the end of a round's tasks.
    FunctionStage runner;
  };

  void open();
  bool make_task();
  bool commit_task();

  JobControl& job_;
  MemoryBudget::Lease spare_;
  const Source& source_;
  Store& result_;
  FileOptions options_;
  FileContext context_;
  std::function<void(const FileReport&)> done_;

  std::unique_ptr<Rewriter> rewriter_;
  std::deque<TaskStage> stages_;
  FunctionStage maker_{job_, [this] { return make_task(); }};
  std::size_t made_ = 0;
  std::atomic<bool> all_made_ = false;  // Whether the current round's tasks have all been made.
  FunctionStage committer_{job_, [this] { return commit_task(); }};
  std::size_t committed_ = 0;
};

}  // namespace lzwd
