#pragma once

#include "codec/files/core/reading.hpp"
#include "proto/body/body_run.hpp"
#include "server/jobs/dictionary_folder.hpp"
#include "server/jobs/job_helpers.hpp"
#include "server/jobs/parallel_encoder.hpp"
#include "server/jobs/parallel_rewriter.hpp"
#include "server/jobs/spool_writer.hpp"

namespace lzwd {

// What a front lends to its jobs. All of it outlives them.
struct JobResources {
  MemoryBudget& budget;
  SpoolFolder& spool_folder;
  DictionaryFolder& dictionaries;
  WorkerPool& pool;
  // For work that cannot be done in time slices, and so would block a worker. Null means the pool.
  WorkerPool* long_tasks = nullptr;
  WorkerPool* training = nullptr;

  [[nodiscard]] EncoderContext encoder_context() const { return {.threads_memory = budget.total() / 2}; }
};

// Files that a job may use in place of its pipes. Either may be null. They are shared because, after a failure, other
// workers may still be using them.
struct JobFiles {
  std::shared_ptr<const Source> source{};  // The input, or its start.
  std::shared_ptr<Store> result{};         // Used only for a whole file.
  bool more_follows = false;               // The rest of the input will come through the pipe.
};

// A whole file that turned out to need more memory than was free. It can wait for that, and be run again.
struct Shortfall {
  CodecRequest request;
  std::shared_ptr<const Source> file;  // The bare file, on the disk.
  std::size_t memory;
};

// Runs one plan on the pool, for a request or a command:
//
//   input -> BodyRun -> ParallelEncoder --------------> base64 -> spool, or the stream pipe
//                    or a spool -> ParallelRewriter ->
//
// The public calls are for the thread that feeds it.
class Job final : public JobControl {
 public:
  // All that a job needs to finish.
  [[nodiscard]] static std::size_t memory(const Plan& plan);

  [[nodiscard]] static std::shared_ptr<Job> start(const JobResources& resources, Plan plan, MemoryBudget::Lease lease,
                                                  Waker front, JobFiles files = {});
  // Only for start().
  Job(const JobResources& resources, Plan plan, MemoryBudget::Lease lease, Waker front, JobFiles files);

  [[nodiscard]] Pipe& input() { return input_; }
  // For response=stream. The job has succeeded when this gives its last chunk.
  [[nodiscard]] Pipe& stream() { return stream_.value(); }
  // Once there is output.
  [[nodiscard]] std::string disposition() const { return run_.disposition(); }

  // Once the job has succeeded. There is no result for response=metadata.
  [[nodiscard]] Outcome outcome() const;
  [[nodiscard]] std::shared_ptr<Spool> take_result();

  // Set if that is why the job has failed.
  [[nodiscard]] const Shortfall* shortfall() const { return fell_short_ ? &*shortfall_ : nullptr; }

 private:
  bool advance();
  std::optional<Pipe::Chunk> next_input();
  bool input_is_waiting();
  Destination& make_output(Wakeable& writer);
  Destination& after_layers();
  void begin_whole_file();
  void finish_whole_file(const FileReport& report);
  bool send_whole_file();
  [[nodiscard]] std::shared_ptr<Spool> make_spool(bool forecast);
  void grow(std::size_t more);

  JobResources resources_;
  MemoryBudget::Lease lease_;
  std::size_t held_ = lease_.size();  // The lease, with the parts that spools have taken from it.
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  JobHelpers helpers_{*this, resources_.budget, JobHelpers::most_for(pool().size()),
                      [this] { return input_is_waiting(); }};
  BodyRun run_;
  std::size_t needed_ = memory(run_.plan());  // Less than held_ when a job runs again after a Shortfall.
  bool forecast_whole_file_ = run_.request().rewrite.has_value();

  FunctionStage first_stage_{*this, [this] { return advance(); },
                             run_.request().operation == Operation::train ? resources_.training : nullptr};
  Pipe input_;
  std::shared_ptr<const Source> start_of_input_;
  std::optional<SourceRange> unread_;  // The part of start_of_input_ that has yet to go through the layers.
  Pump pump_;
  std::atomic<bool> input_done_ = false;
  std::optional<ParallelEncoder> encoder_;

  // For a whole file.
  JobFiles files_;
  std::unique_ptr<Destination> upload_;
  const Spool* upload_spool_ = nullptr;
  std::optional<Shortfall> shortfall_;
  std::atomic<bool> fell_short_ = false;
  std::optional<ParallelRewriter> rewriter_;
  std::optional<FileReport> file_report_;
  std::optional<SourceRange> unsent_;  // The part of its result that has yet to go to the output.
  std::atomic<bool> sending_ = false;
  Buffer chunk_;
  ByteView unwritten_;

  Destination* output_ = nullptr;
  std::shared_ptr<Spool> result_;
  std::unique_ptr<Destination> base64_;
  std::unique_ptr<Destination> end_;
  std::optional<Pipe> stream_;
};

}  // namespace lzwd
