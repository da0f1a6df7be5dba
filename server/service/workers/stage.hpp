// A job is a few stages joined by pipes. A stage runs until it is blocked, and is woken later. It waits only for the
// disk, and for one step of one of its own helpers.
#pragma once

#include <atomic>
#include <memory>

#include "proto/common/problem.hpp"
#include "server/service/memory/memory_budget.hpp"
#include "server/service/workers/work_meter.hpp"
#include "server/service/workers/worker_pool.hpp"

namespace lzwd {

class Wakeable : NonCopyable {
 public:
  virtual ~Wakeable() = default;

  virtual void wake() = 0;
};

// What the stages of one job share. Waking it wakes the connection that started it. Any thread may call it.
class JobControl : public Wakeable, public std::enable_shared_from_this<JobControl> {
 public:
  // `lane` is where its coders run.
  JobControl(Lane& lane, Waker front) : lane_(lane), front_(std::move(front)) {}

  void wake() override { front_(); }

  [[nodiscard]] Lane& lane() const { return lane_; }
  [[nodiscard]] Account& account() { return account_; }
  // Call it before any work is posted. With null, the job's processor time is not measured.
  void set_meter(std::shared_ptr<WorkMeter> meter) { meter_ = std::move(meter); }
  // Queues a part of the job's work, and keeps the job alive for it. An exception fails the job.
  void post(Lane& lane, std::function<void()> work, bool continues);

  // While its loans are recalled, a job gives back the spare memory that it has, and takes no more.
  void recall_loans(bool recalled) {
    const bool was_recalled = recalled_.exchange(recalled);
    if (recalled && !was_recalled) wake_borrowers();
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

  Lane& lane_;
  Waker front_;
  Account account_;
  std::shared_ptr<WorkMeter> meter_;
  std::atomic<bool> recalled_ = false;
  std::atomic<bool> stopped_ = false;
  std::atomic<bool> settled_ = false;
  std::optional<Problem> failure_;  // Written before settled_.
};

// Runs on one worker at a time, for a time slice at once. It must be owned by its job.
class Stage : public Wakeable {
 public:
  explicit Stage(JobControl& job) : job_(job) {}

  void wake() final;

 protected:
  // Does a little work; false if there is none to do. An exception fails the job.
  virtual bool advance() = 0;

  // Where the next advance() is to run.
  [[nodiscard]] virtual Lane& lane() const { return job_.lane(); }
  [[nodiscard]] JobControl& job() const { return job_; }

 private:
  void schedule(bool continues);
  void run_slice();

  JobControl& job_;
  std::atomic<std::size_t> wakes_ = 0;  // Calls of wake() not yet acted on. Above 0 exactly while queued or running.
};

// A stage whose work is a function.
class FunctionStage final : public Stage {
 public:
  FunctionStage(JobControl& job, std::function<bool()> advance) : Stage(job), advance_(std::move(advance)) {}

 private:
  bool advance() override { return advance_(); }

  std::function<bool()> advance_;
};

}  // namespace lzwd
