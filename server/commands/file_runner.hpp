#pragma once

#include <semaphore>

#include "server/commands/file_list.hpp"
#include "server/commands/input_file.hpp"
#include "server/commands/output_file.hpp"
#include "server/jobs/job.hpp"

namespace lzwd {

struct FileResult {
  Outcome outcome;
  std::uint64_t input_bytes = 0;
  std::uint64_t output_bytes = 0;
  bool left_alone = false;  // With --in-place, because it would not shrink.
};

// Takes files through the same BodyPath as a request: a small one on the caller's thread, and a large one on the pool.
// Several threads may call it at once.
class FileRunner {
 public:
  // `callers` is how many will.
  FileRunner(const Command& command, unsigned callers, std::atomic<std::uint64_t>& progress);

  [[nodiscard]] FileResult run(const FileTask& task);

 private:
  FileResult train(const FileTask& task);
  static Outcome run_here(BodyPath& path, Buffer piece, InputFile& input, OutputFile& output);
  Outcome run_on_pool(std::unique_ptr<BodyPath> path, Buffer piece, InputFile& input, OutputFile& output);
  FileReport rewrite(const BodyPath& path, const Buffer& head, const std::shared_ptr<InputFile>& input,
                     const std::shared_ptr<OutputFile>& output);
  FileReport rewrite(std::shared_ptr<const Source> source, std::shared_ptr<Store> result, const FileOptions& options,
                     Context context);
  void verify(const Source& input, const std::shared_ptr<OutputFile>& output, const FileReport& expected);

  const Command& command_;
  unsigned callers_;
  std::atomic<std::uint64_t>& progress_;
  std::counting_semaphore<> pool_turns_{2};  // Each job on the pool holds buffers for every worker.
  JobResources resources_;
  CodecRequest request_;
};

}  // namespace lzwd
