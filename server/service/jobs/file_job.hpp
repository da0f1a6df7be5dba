#pragma once

#include "codec/files/file_run.hpp"
#include "server/service/jobs/job_helpers.hpp"
#include "server/service/jobs/job_memory.hpp"

namespace lzwd {

// A file with its wrappers off. It is shared because, after a failure, other workers may still be reading it.
struct WholeFile {
  CodecRequest request;
  std::shared_ptr<const Source> source;
  Spool* spool = nullptr;  // Set if that is the source.
};

// Drives the FileRun of one whole TIFF or GIF file. The public calls are for the connection's thread.
class FileJob final : public JobControl {
 public:
  FileJob(std::shared_ptr<JobMemory> memory, WholeFile file, std::shared_ptr<Store> result, Waker front);

  void start() { stage_.wake(); }
  // Once the job has succeeded.
  [[nodiscard]] const FileReport& report() const { return run_.report(); }
  // Set if the file turned out to need more memory than was free. It then holds none, and can be run again.
  [[nodiscard]] const WholeFile* shortfall() const { return fell_short_ ? &file_ : nullptr; }

 private:
  class RunStage final : public Stage {
   public:
    explicit RunStage(FileJob& owner) : Stage(owner), owner_(owner) {}

   private:
    bool advance() override;
    [[nodiscard]] Lane& lane() const override;

    FileJob& owner_;
  };

  // Fails every read once the job has stopped, which is how a long task is ended early.
  struct StoppableSource final : Source {
    explicit StoppableSource(const FileJob& owner) : job(owner) {}
    [[nodiscard]] std::uint64_t size() const override { return job.file_.source->size(); }
    void read(std::uint64_t offset, std::span<std::uint8_t> room) const override;

    const FileJob& job;
  };

  void claim(std::size_t total);

  std::shared_ptr<JobMemory> memory_;
  std::size_t claimed_ = memory_->for_rewriter;
  JobHelpers helpers_{*this, memory_->resources.budget, [] { return true; }};
  WholeFile file_;
  StoppableSource source_{*this};
  std::shared_ptr<Store> result_;
  std::atomic<bool> fell_short_ = false;
  FileRun run_;
  RunStage stage_{*this};
};

}  // namespace lzwd
