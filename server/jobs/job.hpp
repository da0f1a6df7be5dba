#pragma once

#include "proto/body/body_path.hpp"
#include "server/jobs/dictionary_folder.hpp"
#include "server/jobs/parallel_encoder.hpp"
#include "server/jobs/parallel_rewriter.hpp"
#include "server/jobs/spool.hpp"

namespace lzwd {

struct JobResources {
  MemoryBudget budget;
  SpoolFolder spool_folder;
  DictionaryFolder dictionaries;
  bool trims_memory;
  WorkerPool pool;  // Last, because its tasks use the others.

  [[nodiscard]] Host host() {
    return {budget.total() / 2, [this](std::uint32_t id) { return dictionaries.with_id(id); }};
  }

  // Throws a Problem if the request names a dictionary that is not there.
  void find_dictionary(CodecRequest& request) {
    if (!request.dictionary_name.empty()) request.dictionary = dictionaries.named(request.dictionary_name);
  }
};

// Runs one request's BodyPath on the pool:
//
//   input -> first layers -> ParallelEncoder ------------------------> last layers -> spool, or the stream pipe
//                         or spooled upload -> ParallelRewriter ->
//
// The public calls are for the connection's thread.
class Job final : public JobControl {
 public:
  // All that a job needs to finish.
  [[nodiscard]] static std::size_t memory(const BodyPath& path);

  Job(JobResources& resources, std::unique_ptr<BodyPath> path, MemoryBudget::Lease lease, Waker connection);
  ~Job() override;

  [[nodiscard]] Pipe& input() { return input_; }

  // For response=stream. The job has succeeded when this gives its last piece.
  [[nodiscard]] Pipe& stream() { return stream_.value(); }

  // Once there is output.
  [[nodiscard]] std::string disposition() const { return path_->disposition(); }

  // Once the job has succeeded. There is no result for response=metadata.
  [[nodiscard]] Outcome outcome() const;
  [[nodiscard]] std::unique_ptr<Spooled> take_result();

 private:
  class WholeFile;

  bool run_first_layers();
  Destination& make_output(Wakeable& writer);
  [[nodiscard]] std::unique_ptr<Spooled> make_spooled();
  void grow(std::size_t more);

  JobResources& resources_;
  MemoryBudget::Lease lease_;
  std::unique_ptr<BodyPath> path_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();

  Pipeline first_layers_;
  FunctionStage first_stage_{*this, [this] { return run_first_layers(); }};
  Pipe input_;
  Pump pump_;
  bool input_done_ = false;
  Destination* after_first_layers_;

  std::optional<ParallelEncoder> encoder_;
  std::unique_ptr<WholeFile> whole_file_;

  std::unique_ptr<Destination> last_layers_;
  std::unique_ptr<Spooled> result_;
  std::unique_ptr<Destination> end_;
  std::optional<Pipe> stream_;
};

}  // namespace lzwd
