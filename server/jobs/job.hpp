#pragma once

#include "proto/body/body_path.hpp"
#include "server/jobs/parallel_encoder.hpp"
#include "server/jobs/spool.hpp"

namespace lzwd {

struct JobResources {
  MemoryBudget budget;
  SpoolFolder spool_folder;
  WorkerPool pool;  // Last, because its tasks use the others.
};

// Runs one request's BodyPath on the pool:
//
//   input -> the layers before the encoder -> lanes -> joiner -> the layers after it -> spool, or the stream pipe
//
// The public calls are for the connection's thread.
class Job final : public JobControl, private Destination {
 public:
  // All that a job needs to finish.
  [[nodiscard]] static std::size_t memory(const BodyPath& path);

  Job(JobResources& resources, std::unique_ptr<BodyPath> path, MemoryBudget::Lease lease, Waker connection);

  [[nodiscard]] Pipe& input() { return input_; }

  // For response=stream. The job has succeeded when this gives its last piece.
  [[nodiscard]] Pipe& stream() { return stream_.value(); }

  // Once the job has succeeded.
  [[nodiscard]] Outcome outcome() const;
  [[nodiscard]] Spooled take_result();

 private:
  class FirstStage final : public Stage {
   public:
    explicit FirstStage(Job& job) : Stage(job), owner_(job) {}

   private:
    bool advance() override;

    Job& owner_;
    Pump pump_;
    bool closed_ = false;
  };

  // With response=metadata the output ends here.
  void write(ByteView& bytes) override { bytes = {}; }
  bool close() override { return succeed(), true; }

  Destination& make_output(SpoolFolder& folder, Wakeable& writer);
  void grow(std::size_t more);

  MemoryBudget& budget_;
  MemoryBudget::Lease lease_;
  std::unique_ptr<BodyPath> path_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();

  Pipeline first_layers_;
  FirstStage first_stage_{*this};
  Pipe input_;
  std::optional<ParallelEncoder> encoder_;
  std::optional<Spool> spool_;
  std::optional<Pipe> stream_;
  std::unique_ptr<Destination> last_layers_;
  Destination* after_first_stage_;
};

}  // namespace lzwd
