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
  // `done` is called on a thread of `long_tasks`.
  ParallelRewriter(JobControl& job, WorkerPool& long_tasks, MemoryBudget& budget, const Source& source, Store& result,
                   const FileOptions& options, FileContext context, std::function<void(const FileReport&)> done);

  // Call this once the source is whole.
  void start() { between_rounds_.wake(); }

 private:
  struct TaskStage {
    enum class State : std::uint8_t { free, running, done };

    explicit TaskStage(ParallelRewriter& owner);

    std::atomic<State> state = State::free;
    std::unique_ptr<Rewriter::Task> task;  // Null marks the end of a round's tasks.
    FunctionStage runner;
  };

  // Fails every read once the job has stopped, which is how a long task is ended early.
  struct StoppableSource final : Source {
    StoppableSource(const JobControl& owner, const Source& file) : job(owner), source(file) {}
    [[nodiscard]] std::uint64_t size() const override { return source.size(); }
    void read(std::uint64_t offset, std::span<std::uint8_t> room) const override;
    const JobControl& job;
    const Source& source;
  };

  void open();
  bool begin_round();
  bool make_task();
  bool commit_task();

  JobControl& job_;
  MemoryBudget::Lease spare_;
  StoppableSource source_;
  Store& result_;
  FileOptions options_;
  FileContext context_;
  std::function<void(const FileReport&)> done_;

  std::unique_ptr<Rewriter> rewriter_;
  std::deque<TaskStage> stages_;
  // Reading and writing a file's structure cannot be done in time slices, so it is kept off the workers.
  FunctionStage between_rounds_;
  std::atomic<bool> round_due_ = true;
  FunctionStage maker_{job_, [this] { return make_task(); }};
  std::size_t made_ = 0;
  std::atomic<bool> all_made_ = true;  // Whether the current round's tasks have all been made.
  FunctionStage committer_{job_, [this] { return commit_task(); }};
  std::size_t committed_ = 0;
};

}  // namespace lzwd
