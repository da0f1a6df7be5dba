#pragma once

#include "proto/intake.hpp"
#include "server/jobs/parallel_encoder.hpp"
#include "server/jobs/spool.hpp"

namespace lzwd {

struct JobResources {
  MemoryBudget budget;
  SpoolFolder spool_folder;
  WorkerPool pool;  // Last, because its tasks use the others.
};

// The work of one request, on the pool:
//
//   input -> intake (form, JSON, decoder) -> lanes -> joiner -> base64 -> spool, or the stream pipe
//
// with only the parts that the order needs. The public calls are for the connection's thread.
class Job final : public JobControl {
 public:
  // All that a job needs to finish, for a body that starts with `head` and has at most `most_bytes`.
  struct Need {
    Need(const Order& order, ByteView head, std::uint64_t most_bytes);

    std::size_t intake;
    std::size_t total;
  };

  Job(JobResources& resources, const Order& order, const Need& need, MemoryBudget::Lease lease, Waker connection);

  [[nodiscard]] Pipe& input() { return input_; }

  // For response=stream. The job has succeeded when this gives its last piece.
  [[nodiscard]] Pipe& stream() { return stream_.value(); }

  // Once the job has succeeded.
  [[nodiscard]] Outcome outcome() const;
  [[nodiscard]] Spooled take_result();

 private:
  class IntakeStage final : public Stage {
   public:
    explicit IntakeStage(Job& job) : Stage(job), owner_(job) {}

   private:
    bool advance() override;

    Job& owner_;
    Pump pump_;
    bool closed_ = false;
  };

  Destination& make_output(SpoolFolder& folder, Wakeable& writer);
  void claim(std::size_t intake_bytes);

  MemoryBudget& budget_;
  MemoryBudget::Lease lease_;
  std::size_t intake_bytes_;
  Order order_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();

  Intake intake_;
  IntakeStage intake_stage_{*this};
  Pipe input_;
  std::optional<ParallelEncoder> encoder_;
  std::optional<Spool> spool_;
  std::optional<Pipe> stream_;
  std::unique_ptr<Destination> filter_;
  Destination* output_;  // One of the three above.
};

}  // namespace lzwd
