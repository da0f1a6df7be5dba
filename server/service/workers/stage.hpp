// A job is a few stages joined by pipes. No stage ever waits: it runs until it is blocked, and is woken later.
#pragma once

#include <atomic>
#include <memory>

#include "proto/common/problem.hpp"
#include "server/service/memory/memory_budget.hpp"
#include "server/service/workers/worker_pool.hpp"

namespace lzwd {

class Wakeable : NonCopyable {
 public:
  virtual ~Wakeable() = default;

  virtual void wake() = 0;
};

// What the stages of one job share. Waking it wakes the connection or command that started it.
class JobControl : public Wakeable, public std::enable_shared_from_this<JobControl> {
 public:
  JobControl(WorkerPool& pool, Waker front) : pool_(pool), front_(std::move(front)) {}

  void wake() override { front_(); }
  [[nodiscard]] WorkerPool& pool() const { return pool_; }

  [[nodiscard]] Account& account() { return account_; }

  // While its loans are recalled, a job gives back the spare memory that it has, and takes no more.
  void recall_loans(bool recalled) {
    if (recalled_.exchange(recalled) != recalled && recalled) wake_borrowers();
  }
  [[nodiscard]] bool loans_recalled() const { return recalled_; }

  // Each of these three stops the stages, and only the first call has any effect.
  void succeed();
  void fail(const Problem& problem);
  void cancel() { stopped_ = true; }
  [[nodiscard]] bool stopped() const { return stopped_; }

  [[nodiscard]] bool settled() const { return settled_; }  // Whether it has succeeded or failed.
  // Throws the job's Problem if it has failed.
  [[nodiscard]] bool succeeded() const;

 private:
  // For a job whose stages may be blocked while they hold a loan.
  virtual void wake_borrowers() {}

  WorkerPool& pool_;
  Waker front_;
  Account account_;
  std::atomic<bool> recalled_ = false;
  std::atomic<bool> stopped_ = false;
  std::atomic<bool> settled_ = false;
  std::optional<Problem> failure_;  // Written before settled_.
};

// Runs on one worker at a time, for a time slice at once. It must be owned by its job.
class Stage : public Wakeable {
 public:
  // It runs on the job's pool, unless `pool` names another.
  explicit Stage(JobControl& job, WorkerPool* pool = nullptr)
      : job_(job), pool_(pool != nullptr ? *pool : job.pool()) {}

  void wake() final;

 protected:
  // Does a little work; false if there is none to do. An exception fails the job.
  virtual bool advance() = 0;

  [[nodiscard]] JobControl& job() const { return job_; }

 private:
  void schedule(bool continues);
  void run_slice();

  JobControl& job_;
  WorkerPool& pool_;
  std::atomic<std::size_t> wakes_ = 0;  // Calls of wake() not yet acted on. Above 0 exactly while queued or running.
};

// A stage whose work is a function.
class FunctionStage final : public Stage {
 public:
  FunctionStage(JobControl& job, std::function<bool()> advance, WorkerPool* pool = nullptr)
      : Stage(job, pool), advance_(std::move(advance)) {}

 private:
  bool advance() override { return advance_(); }

  std::function<bool()> advance_;
};

}  // namespace lzwd
