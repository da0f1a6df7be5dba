// Rewrites one whole TIFF or GIF file on many workers.
//
// One stage makes the tasks, each TaskStage runs one at a time, and another stage commits them in order. The job's own
// memory covers one TaskStage, and the others take spare memory for as long as the loan is not recalled.
#pragma once

#include "server/service/jobs/job_helpers.hpp"
#include "server/service/jobs/job_memory.hpp"

namespace lzwd {

// A file with its wrappers off. It is shared because, after a failure, other workers may still be reading it.
struct WholeFile {
  CodecRequest request;
  std::shared_ptr<const Source> source;
  Spool* spool = nullptr;  // Set if that is the source.
};

class FileJob final : public JobControl {
 public:
  FileJob(std::shared_ptr<JobMemory> memory, WholeFile file, std::shared_ptr<Store> result, Waker front);
  void start() { between_rounds_.wake(); }

  // Once the job has succeeded.
  [[nodiscard]] const FileReport& report() const { return report_.value(); }

  // Set if the file turned out to need more memory than was free. It then holds none, and can be run again.
  [[nodiscard]] const WholeFile* shortfall() const { return fell_short_ ? &file_ : nullptr; }

 private:
  struct TaskStage {
    enum class State : std::uint8_t { free, running, done };

    explicit TaskStage(FileJob& owner);

    std::atomic<State> state = State::free;
    std::unique_ptr<Rewriter::Task> task;  // Null marks the end of a round's tasks.
    FunctionStage runner;
  };

  // Fails every read once the job has stopped, which is how a long task is ended early.
  struct StoppableSource final : Source {
    explicit StoppableSource(const FileJob& owner) : job(owner) {}
    [[nodiscard]] std::uint64_t size() const override { return job.file_.source->size(); }
    void read(std::uint64_t offset, std::span<std::uint8_t> room) const override;
    const FileJob& job;
  };

  void open();
  void claim(std::size_t total);
  bool begin_round();
  void choose_width();
  bool make_task();
  bool commit_task();

  std::shared_ptr<JobMemory> memory_;
  std::size_t claimed_ = memory_->for_rewriter;
  MemoryBudget::Lease spare_{memory_->resources.budget};
  JobHelpers helpers_{*this, memory_->resources.budget, [] { return true; }};
  WholeFile file_;
  StoppableSource source_{*this};
  std::shared_ptr<Store> result_;
  std::optional<FileReport> report_;
  std::atomic<bool> fell_short_ = false;

  std::unique_ptr<Rewriter> rewriter_;
  std::deque<TaskStage> stages_;
  std::atomic<std::size_t> width_ = 1;  // How many of stages_ are in use. It changes only while none has a task.
  // Reading and writing a file's structure cannot be done in time slices, so it is kept off the workers.
  FunctionStage between_rounds_{*this, [this] { return begin_round(); }, &memory_->resources.long_tasks};
  std::atomic<bool> round_due_ = true;
  FunctionStage maker_{*this, [this] { return make_task(); }};
  std::atomic<std::size_t> made_ = 0;
  std::atomic<bool> all_made_ = true;  // Whether the current round's tasks have all been made.
  FunctionStage committer_{*this, [this] { return commit_task(); }};
  std::atomic<std::size_t> committed_ = 0;
};

}  // namespace lzwd
