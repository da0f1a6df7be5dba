#pragma once

#include <semaphore>

#include "server/cli/work/delivery.hpp"
#include "server/cli/work/run_path.hpp"
#include "server/service/jobs/file_job.hpp"

namespace lzwd {

// Takes files through the same plan as a request, on the path that run_path.hpp chooses. Several threads may call it at
// once.
class FileRunner {
 public:
  // `callers` is the number of threads that will call run().
  FileRunner(const Command& command, OutputFolders& folders, unsigned callers, std::atomic<std::uint64_t>& progress);

  [[nodiscard]] FileResult run(const FileTask& task);

  // The two halves of that work, with no delivery. The first does what the command asks.
  using Output = std::shared_ptr<OutputFile>;
  Outcome transform(const std::shared_ptr<InputFile>& input, const Output& output);
  [[nodiscard]] FileReport decode_images(std::shared_ptr<const Source> file);

 private:
  Outcome run_here(Plan plan, Buffer chunk, RunPath path, InputFile& input, const Output& output);
  Outcome run_stream_job(Plan plan, Buffer chunk, const std::shared_ptr<InputFile>& input, OutputFile& output);
  FileReport run_file_job(WholeFile file, const Output& output);
  std::shared_ptr<JobMemory> admit(const Plan& plan, WorkerPool& workers);
  WorkerPool& pool();
  [[nodiscard]] bool holds_same_data(const InputFile& input, const Output& output, const Outcome& outcome);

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
