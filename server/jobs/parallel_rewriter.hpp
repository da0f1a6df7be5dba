// Rewrites one whole file on many workers.
//
// One stage makes the tasks, each lane runs one at a time, and another stage commits them in order. One lane is
// always to be had, and the others come from spare memory.
#pragma once

#include <deque>

#include "codec/files/rewriter.hpp"
#include "server/jobs/stage.hpp"

namespace lzwd {

class ParallelRewriter : NonCopyable {
 public:
  // `done` is called on a worker.
  ParallelRewriter(JobControl& job, MemoryBudget& budget, const Source& source, Store& result,
                   const FileOptions& options, Context context, std::function<void(const FileReport&)> done);

  // Once the source is whole.
  void start() { maker_.wake(); }

 private:
  struct Lane {
    enum class State : std::uint8_t { free, running, done };

    explicit Lane(ParallelRewriter& owner);

    std::atomic<State> state = State::free;
    std::unique_ptr<Rewriter::Task> task;  // Null after the last.
    FunctionStage stage;
  };

  void open();
  bool make_task();
  bool commit_task();

  JobControl& job_;
  MemoryBudget::Lease spare_;
  const Source& source_;
  Store& result_;
  FileOptions options_;
  Context context_;
  std::function<void(const FileReport&)> done_;

  std::unique_ptr<Rewriter> rewriter_;
  std::deque<Lane> lanes_;
  FunctionStage maker_{job_, [this] { return make_task(); }};
  std::size_t made_ = 0;
  std::atomic<bool> all_made_ = false;  // For this round.
  FunctionStage committer_{job_, [this] { return commit_task(); }};
  std::size_t committed_ = 0;
};

}  // namespace lzwd
