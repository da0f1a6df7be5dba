#include "server/jobs/job.hpp"

#include "proto/base64.hpp"
#include "server/process.hpp"

namespace lzwd {
namespace {

constexpr std::size_t input_pieces = 3;
constexpr std::size_t stream_pieces = 2;
constexpr std::size_t large_job_bytes = 16 * MiB;

class Discard final : public Destination {
 public:
  explicit Discard(JobControl& job) : job_(job) {}

  void write(ByteView& bytes) override { bytes = {}; }
  bool close() override {
    job_.succeed();
    return true;
  }

 private:
  JobControl& job_;
};

class Base64Writer final : public Destination {
 public:
  explicit Base64Writer(Destination& next) : next_(next) {}

  void write(ByteView& bytes) override {
    while (flush() && !bytes.empty()) {
      encoder_.add(take_front(bytes, 48 * KiB), text_);
      unwritten_ = text_.view();
    }
  }

  bool close() override {
    if (!flush()) return false;
    encoder_.finish(text_);
    unwritten_ = text_.view();
    return flush() && next_.close();
  }

 private:
  bool flush() {
    next_.write(unwritten_);
    if (unwritten_.empty()) text_.clear();
    return unwritten_.empty();
  }

  Destination& next_;
  Base64Encoder encoder_;
  Buffer text_;
  ByteView unwritten_;
};

std::size_t output_memory(ResponseMode mode) {
  if (mode == ResponseMode::metadata) return 0;
  return mode == ResponseMode::stream ? Pipe::memory(stream_pieces) : Spool::memory;
}

}  // namespace

Job::Need::Need(const Order& order, ByteView head, std::uint64_t most_bytes)
    : intake(Intake::memory(order, head, most_bytes)),
      // The connection fills one more piece.
      total(Pipe::memory(input_pieces + 1) + intake + (order.encode ? ParallelEncoder::memory(*order.encode) : 0) +
            output_memory(order.mode)) {}

Job::Job(JobResources& resources, const Order& order, const Need& need, MemoryBudget::Lease lease, Waker connection)
    : JobControl(resources.pool, std::move(connection)),
      budget_(resources.budget),
      lease_(std::move(lease)),
      intake_bytes_(need.intake),
      order_(order),
      intake_(order, [this](std::size_t bytes) { claim(bytes); }),
      input_(*this, intake_stage_, input_pieces) {
  // Large blocks are mapped afresh, and would come on top of the pieces that the allocator keeps.
  if (need.total > large_job_bytes) pool().post(WorkerPool::Kind::new_job, return_free_memory);
  if (order.encode) encoder_.emplace(*this, budget_, *order.encode, intake_stage_);
  Stage& last_coder = encoder_ ? static_cast<Stage&>(*encoder_) : intake_stage_;
  output_ = &make_output(resources.spool_folder, last_coder);
  if (encoder_) encoder_->connect(*output_);
}

Destination& Job::make_output(SpoolFolder& folder, Wakeable& writer) {
  if (order_.mode == ResponseMode::stream) return stream_.emplace(writer, *this, stream_pieces);
  if (order_.mode == ResponseMode::metadata) return *(filter_ = std::make_unique<Discard>(*this));
  Spool& spool = spool_.emplace(*this, folder, lease_.split_off(Spool::assured_bytes), writer);
  if (order_.mode == ResponseMode::json) return *(filter_ = std::make_unique<Base64Writer>(spool));
  return spool;
}

bool Job::IntakeStage::advance() {
  if (closed_) return false;
  Destination& next = owner_.encoder_ ? *owner_.encoder_ : *owner_.output_;
  const Pump::Result result = pump_.advance(owner_.input_, [this]() -> Coder& { return owner_.intake_; }, next);
  if (result == Pump::Result::done) closed_ = next.close();
  return result == Pump::Result::moved;
}

// Only data that hides its needs past its first bytes comes here, such as a later zstd frame with a larger window.
void Job::claim(std::size_t intake_bytes) {
  if (intake_bytes <= intake_bytes_) return;
  const std::size_t more = intake_bytes - intake_bytes_;
  budget_.check_possible(lease_.size() + more);
  if (!lease_.try_add(more, MemoryBudget::Ceiling::whole)) {
    throw Problem(Problem::overloaded,
                  "The data needs more memory than its start showed, and none is free. Try again.");
  }
  intake_bytes_ = intake_bytes;
}

Outcome Job::outcome() const {
  Outcome outcome{intake_.decoded(), {}, std::chrono::steady_clock::now() - start_};
  if (encoder_ && order_.encode) outcome.encoded = Side{*order_.encode, encoder_->report()};
  return outcome;
}

Spooled Job::take_result() {
  return spool_ ? spool_->take() : Spooled{MemoryBudget::Lease(budget_)};
}

}  // namespace lzwd
