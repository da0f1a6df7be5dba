#include "server/jobs/job.hpp"

#include "server/config/process.hpp"

namespace lzwd {
namespace {

constexpr std::size_t input_pieces = 3;
constexpr std::size_t stream_pieces = 2;
constexpr std::size_t large_job_bytes = 16 * MiB;

// Runs layers on whatever is written to it. They must copy what they take.
class LayerWriter final : public Destination {
 public:
  LayerWriter(std::span<const Layer> layers, Destination& next) : layers_(layers), next_(next) {}

  void write(ByteView& bytes) override {
    while (flush() && !bytes.empty()) unwritten_ = layers_.step(bytes, false).output;
  }

  bool close() override {
    for (ByteView nothing; flush() && !done_;) {
      const Step step = layers_.step(nothing, true);
      unwritten_ = step.output;
      done_ = step.next == Step::Next::done;
    }
    return unwritten_.empty() && next_.close();
  }

 private:
  bool flush() {
    next_.write(unwritten_);
    return unwritten_.empty();
  }

  Pipeline layers_;
  Destination& next_;
  ByteView unwritten_;
  bool done_ = false;
};

std::size_t output_memory(ResponseMode mode) {
  if (mode == ResponseMode::metadata) return 0;
  return mode == ResponseMode::stream ? Pipe::memory(stream_pieces) : Spool::memory;
}

}  // namespace

std::size_t Job::memory(const BodyPath& path) {
  // The connection fills one more piece.
  return Pipe::memory(input_pieces + 1) + path.memory() + (path.request().encode ? ParallelEncoder::memory : 0) +
         output_memory(path.request().mode);
}

Job::Job(JobResources& resources, std::unique_ptr<BodyPath> path, MemoryBudget::Lease lease, Waker connection)
    : JobControl(resources.pool, std::move(connection)),
      budget_(resources.budget),
      lease_(std::move(lease)),
      path_(std::move(path)),
      first_layers_(path_->layers().first(path_->encoder_at()), [this](std::size_t more) { grow(more); }),
      input_(*this, first_stage_, input_pieces) {
  // Large blocks are mapped afresh, and would come on top of the pieces that the allocator keeps.
  if (lease_.size() > large_job_bytes) pool().post(WorkerPool::Kind::new_job, return_free_memory);
  if (const std::optional<Options>& options = path_->request().encode) {
    after_first_stage_ = &encoder_.emplace(*this, budget_, *options, first_stage_);
    Destination& output = make_output(resources.spool_folder, *encoder_);
    const std::span<const Layer> rest = path_->layers().subspan(path_->encoder_at() + 1);
    encoder_->connect(rest.empty() ? output : *(last_layers_ = std::make_unique<LayerWriter>(rest, output)));
  } else {
    after_first_stage_ = &make_output(resources.spool_folder, first_stage_);
  }
}

Destination& Job::make_output(SpoolFolder& folder, Wakeable& writer) {
  const ResponseMode mode = path_->request().mode;
  if (mode == ResponseMode::stream) return stream_.emplace(writer, *this, stream_pieces);
  if (mode == ResponseMode::metadata) return *this;
  return spool_.emplace(*this, folder, lease_.split_off(Spool::assured_bytes), writer);
}

bool Job::FirstStage::advance() {
  if (closed_) return false;
  Destination& next = *owner_.after_first_stage_;
  const Pump::Result result = pump_.advance(owner_.input_, [this]() -> Coder& { return owner_.first_layers_; }, next);
  if (result == Pump::Result::done) closed_ = next.close();
  return result == Pump::Result::moved;
}

// Only data that hides its needs past its first bytes comes here, such as a later zstd frame with a larger window.
void Job::grow(std::size_t more) {
  budget_.check_possible(lease_.size() + more);
  if (lease_.try_add(more, MemoryBudget::Ceiling::whole)) return;
  throw Problem(Problem::overloaded, "The data needs more memory than its start showed, and none is free. Try again.");
}

Outcome Job::outcome() const {
  Outcome outcome = path_->outcome();
  if (encoder_) outcome.encoded = {*path_->request().encode, encoder_->report()};
  outcome.elapsed = std::chrono::steady_clock::now() - start_;
  return outcome;
}

Spooled Job::take_result() {
  return spool_ ? spool_->take() : Spooled{MemoryBudget::Lease(budget_)};
}

}  // namespace lzwd
