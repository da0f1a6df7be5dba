#include "server/service/jobs/parallel_encoder.hpp"

namespace lzwd {

class ParallelEncoder::SegmentStage final : public Stage {
 public:
  explicit SegmentStage(ParallelEncoder& owner)
      : Stage(owner.job(), &owner.encoders_),
        lease(owner.budget_),
        input(owner.writer_, *this, narrow_chunks),
        output(*this, owner, narrow_chunks),
        owner_(owner) {}

  void resize(std::size_t chunks) {
    input.resize(chunks);
    output.resize(chunks);
  }

  MemoryBudget::Lease lease;  // Empty while the stage is narrow. The owner's lock guards it.
  Pipe input;
  Pipe output;
  SegmentEnd ending;  // Written before the output is closed.

 private:
  bool advance() override {
    const auto encoder = [this]() -> Coder& {
      if (!encoder_) encoder_ = owner_.stream_.plan().make_encoder();
      return *encoder_;
    };
    const Pump::Result result = pump_.advance([this] { return input.pop(); }, encoder, output);
    if (result == Pump::Result::blocked) owner_.narrow_if_idle(*this);
    if (result != Pump::Result::done) return result == Pump::Result::moved;
    ending = std::exchange(encoder_, nullptr)->ending();
    pump_ = {};
    return output.close();
  }

  ParallelEncoder& owner_;
  std::unique_ptr<SegmentEncoder> encoder_;
  Pump pump_;
};

ParallelEncoder::ParallelEncoder(JobControl& job, WorkerPool& encoders, MemoryBudget& budget, const Options& options,
                                 const EncoderContext& context, Wakeable& writer)
    : Stage(job), encoders_(encoders), budget_(budget), writer_(writer), stream_(options, context) {}

ParallelEncoder::~ParallelEncoder() = default;

void ParallelEncoder::write(ByteView& bytes) {
  while (!bytes.empty() && (filling_ != nullptr || open_segment())) {
    const ByteView part = stream_.next_part(bytes, chunk_bytes);
    ByteView unwritten = part;
    filling_->input.write(unwritten);
    if (stream_.take(bytes, part.size() - unwritten.size())) std::exchange(filling_, nullptr)->input.close();
    if (unwritten.empty()) continue;
    // The input comes faster than one stage can take it.
    if (const std::lock_guard lock(mutex_); !widen(*filling_)) return;
  }
}

bool ParallelEncoder::close() {
  if (!opened_any_) open_segment();
  if (filling_ != nullptr) std::exchange(filling_, nullptr)->input.close();
  {
    const std::lock_guard lock(mutex_);
    closed_ = true;
  }
  wake();
  return true;
}

bool ParallelEncoder::open_segment() {
  {
    const std::lock_guard lock(mutex_);
    // One more stage than workers, so that the next segment is ready when a worker is.
    if (busy_.size() > job().pool().size()) return false;
    if (idle_.empty()) idle_.emplace_back(*this);
    idle_.front().resize(narrow_chunks);
    if (!busy_.empty() && !widen(idle_.front())) return false;
    busy_.splice(busy_.end(), idle_, idle_.begin());
    filling_ = &busy_.back();
    opened_any_ = true;
  }
  wake();
  return true;
}

// False if it is wide already, or cannot be. Needs the lock.
bool ParallelEncoder::widen(SegmentStage& stage) {
  const EncoderPlan& plan = stream_.plan();
  if (stage.lease.size() != 0 || job().pool().size() == 1 || plan.segment_size == UINT64_MAX || job().loans_recalled())
    return false;
  // Output takes the place of input as a stage works, and is at most twice as long.
  if (!stage.lease.try_add(plan.memory + 2 * plan.segment_size, Ceiling::spare)) return false;
  stage.resize(plan.segment_size / chunk_bytes + 1);
  return true;
}

// A stage that waits for its client, with nothing queued, needs no more than the job's own memory.
void ParallelEncoder::narrow_if_idle(SegmentStage& stage) {
  const std::lock_guard lock(mutex_);
  if (stage.lease.size() == 0 || &stage != &busy_.front() || stage.input.has_chunk() || stage.output.has_chunk())
    return;
  stage.resize(narrow_chunks);
  stage.lease.release();
}

bool ParallelEncoder::has_loan() {
  const std::lock_guard lock(mutex_);
  return std::ranges::any_of(busy_, [](const SegmentStage& stage) { return stage.lease.size() != 0; });
}

bool ParallelEncoder::advance() {
  output_->catch_up();
  if (!unwritten_.empty()) {
    output_->write(unwritten_);
    return unwritten_.empty();
  }
  if (finished_) {
    output_closed_ = output_closed_ || output_->close();
    return false;
  }
  if (joining_ == nullptr) return begin_next();
  const bool segment_ended = chunk_.last;
  chunk_ = {};
  if (segment_ended) {
    retire_segment();
    return true;
  }
  std::optional<Pipe::Chunk> next = joining_->output.pop();
  if (!next) narrow_if_idle(*joining_);
  if (!next) return false;
  chunk_ = std::move(*next);
  unwritten_ = stream_.relay(chunk_.bytes.view());
  return true;
}

bool ParallelEncoder::begin_next() {
  const std::lock_guard lock(mutex_);
  if (!busy_.empty()) {
    joining_ = &busy_.front();
    unwritten_ = stream_.begin_segment();
  } else if (closed_) {
    finished_ = true;
    unwritten_ = stream_.finish();
  }
  return !busy_.empty() || closed_;
}

void ParallelEncoder::retire_segment() {
  assert(unwritten_.empty());
  stream_.end_segment(joining_->ending);
  {
    const std::lock_guard lock(mutex_);
    std::exchange(joining_, nullptr)->lease.release();
    idle_.splice(idle_.end(), busy_, busy_.begin());
  }
  writer_.wake();
}

}  // namespace lzwd
