#pragma once

#include <semaphore>

#include "server/commands/delivery.hpp"
#include "server/jobs/job.hpp"

namespace lzwd {

// Takes files through the same plan as a request: on the caller's thread, or as a job on the pool if that is faster.
// Several threads may call it at once.
class FileRunner {
 public:
  // `callers` is the number of threads that will call run().
  FileRunner(const Command& command, OutputFolders& folders, unsigned callers, std::atomic<std::uint64_t>& progress);

  [[nodiscard]] FileResult run(const FileTask& task);

 private:
  [[nodiscard]] bool is_worth_sharing(std::uint64_t size) const;
  WorkerPool& pool();
  Outcome run_inline(Plan plan, Buffer chunk, std::uint64_t most, InputFile& input, OutputFile& output);
  Outcome run_job(Plan plan, const JobFiles& files, Buffer chunk, InputFile& input, OutputFile& output);
  [[nodiscard]] bool holds_same_data(InputFile& input, const std::shared_ptr<OutputFile>& output,
                                     const Outcome& outcome);

  const Command& command_;
  OutputFolders& folders_;
  unsigned callers_;
  std::atomic<std::uint64_t>& progress_;
  std::counting_semaphore<> pool_turns_{2};  // Each file that uses the pool holds buffers for every worker.
  MemoryBudget budget_;
  SpoolFolder spool_folder_;
  DictionaryFolder dictionaries_;
  std::mutex pool_mutex_;
  std::optional<WorkerPool> pool_;  // Started when the first large file needs it.
  CodecRequest request_;
};

}  // namespace lzwd
