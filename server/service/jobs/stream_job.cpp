#include "server/service/jobs/stream_job.hpp"

#include "proto/body/base64.hpp"
#include "server/service/jobs/spool_writer.hpp"

namespace lzwd {
namespace {

constexpr std::size_t input_chunks = 3;

// Appends to a spool, if it has one, on the writer's own thread. Its close ends the job.
class Sink final : public Destination {
 public:
  Sink(JobControl& job, Spool* spool) : job_(job), spool_(spool) {}
  void write(ByteView& bytes) override {
    if (spool_ != nullptr) spool_->append(bytes);
    bytes = {};
  }
  bool close() override {
    job_.succeed();
    return true;
  }

 private:
  JobControl& job_;
  Spool* spool_;
};

class Base64Writer final : public Destination {
 public:
  explicit Base64Writer(Destination& next) : next_(next) {}

  void write(ByteView& bytes) override {
    while (flush() && !bytes.empty()) unwritten_ = encoder_.step(bytes, false).output;
  }
  bool close() override {
    if (ByteView nothing; flush() && !ended_) {
      unwritten_ = encoder_.step(nothing, true).output;
      ended_ = true;
    }
    return flush() && next_.close();
  }

 private:
  bool flush() {
    next_.write(unwritten_);
    return unwritten_.empty();
  }

  Base64Encoder encoder_;
  Destination& next_;
  ByteView unwritten_;
  bool ended_ = false;
};

Plan without_encoder(Plan plan) {
  if (plan.request.encode) plan.layers.pop_back();
  return plan;
}

}  // namespace

std::size_t StreamJob::memory(const CodecRequest& request) {
  const std::size_t output = request.mode == ResponseMode::stream ? StreamOutlet::memory : SpoolWriter::memory;
  // The front fills one more chunk while the pipe is full.
  return Pipe::memory(input_chunks + 1) + (request.encode ? ParallelEncoder::memory : 0) +
         (request.mode == ResponseMode::metadata ? 0 : output);
}

StreamJob::StreamJob(std::shared_ptr<JobMemory> memory, Plan plan, Waker front)
    : JobControl(memory->resources.pool, std::move(front)),
      memory_(std::move(memory)),
      run_(without_encoder(std::move(plan)),
           {.find_dictionary = memory_->resources.dictionaries.finder(), .helpers = &helpers_},
           [this](std::size_t more) {
             if (!memory_->try_grow(more)) JobMemory::refuse();
           }),
      input_(*this, first_stage_, input_chunks) {
  if (run_.plan().is_large) account().mark_large();
  if (const std::optional<Options>& options = run_.request().encode) {
    WorkerPool& encoders = run_.plan().has_long_steps ? memory_->resources.long_steps : pool();
    output_ =
        &encoder_.emplace(*this, encoders, memory_->resources.budget, *options, run_.plan().context, first_stage_);
    encoder_->connect(make_output(*encoder_));
  } else if (!run_.request().rewrite || run_.request().mode == ResponseMode::stream) {
    output_ = &make_output(first_stage_);
  }
}

void StreamJob::start_with(std::shared_ptr<const Source> source, bool is_all) {
  source_ = std::move(source);
  source_is_all_ = is_all;
  if (is_all && result_) result_->use_any_free_memory();
  if (is_all && run_.request().rewrite && !run_.plan().has_wrappers()) return succeed();
  unread_.emplace(*source_, 0, source_->size());
  first_stage_.wake();
}

Destination& StreamJob::make_output(Wakeable& writer) {
  const ResponseMode mode = run_.request().mode;
  const auto must_unload = [this] {
    return loans_recalled() && (helpers_.has_loan() || (encoder_ && encoder_->has_loan()));
  };
  if (mode == ResponseMode::stream) return stream_.emplace(*this, writer, memory_->resources.spool_folder, must_unload);
  if (mode == ResponseMode::metadata) return *(end_ = std::make_unique<Sink>(*this, nullptr));
  result_ = memory_->make_spool();
  end_ = std::make_unique<SpoolWriter>(*this, *result_, writer);
  return mode == ResponseMode::json ? *(base64_ = std::make_unique<Base64Writer>(*end_)) : *end_;
}

void StreamJob::wake_borrowers() {
  first_stage_.wake();
  if (encoder_) encoder_->wake();
}

bool StreamJob::advance() {
  if (input_done_) return false;
  after_layers().catch_up();
  const Pump::Result result =
      pump_.advance([this] { return next_input(); }, [this]() -> Coder& { return run_; }, after_layers());
  if (result == Pump::Result::done) input_done_ = after_layers().close();
  return result == Pump::Result::moved;
}

std::optional<Pipe::Chunk> StreamJob::next_input() {
  if (!unread_) return input_.pop();
  Pipe::Chunk chunk;
  unread_->read_into(chunk.bytes, chunk_bytes);
  if (unread_->left() != 0) return chunk;
  chunk.last = source_is_all_;
  unread_.reset();
  source_.reset();
  return chunk;
}

// Inside a wrapper, a whole file shows only just before the layers give their first output.
Destination& StreamJob::after_layers() {
  if (run_.request().rewrite && !unwrapped_) {
    unwrapped_ = memory_->make_spool();
    end_ = std::make_unique<Sink>(*this, unwrapped_.get());
    output_ = end_.get();
  }
  return *output_;
}

std::optional<WholeFile> StreamJob::take_whole_file() {
  if (!run_.request().rewrite) return std::nullopt;
  Spool* const spool = unwrapped_.get();
  return WholeFile{run_.unwrapped_request(), spool != nullptr ? std::move(unwrapped_) : std::move(source_), spool};
}

std::shared_ptr<Spool> StreamJob::take_result() {
  if (result_ && encoder_ && !encoder_->stream().revised_head().empty()) {
    const ByteView head = as_bytes(encoder_->stream().revised_head());
    result_->write(0, base64_ ? in_base64(head).view() : head);
  }
  return std::move(result_);
}

Outcome StreamJob::outcome() const {
  Outcome outcome = run_.outcome();
  if (encoder_) {
    outcome.encoded = {*run_.request().encode, encoder_->stream().report()};
    outcome.revised_head = encoder_->stream().revised_head();
  }
  return outcome;
}

}  // namespace lzwd
