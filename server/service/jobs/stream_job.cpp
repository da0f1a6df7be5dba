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
    next_.write(unwritten_);
    while (unwritten_.empty() && !bytes.empty()) {
      unwritten_ = encoder_.step(bytes, false).output;
      next_.write(unwritten_);
    }
  }
  bool close() override {
    next_.write(unwritten_);
    if (unwritten_.empty() && !ended_) {
      ByteView nothing;
      unwritten_ = encoder_.step(nothing, true).output;
      ended_ = true;
      next_.write(unwritten_);
    }
    if (!unwritten_.empty()) return false;
    return next_.close();
  }

 private:
  Base64Encoder encoder_;
  Destination& next_;
  ByteView unwritten_;
  bool ended_ = false;
};

}  // namespace

std::size_t StreamJob::memory(const CodecRequest& request) {
  const std::size_t output = request.mode == ResponseMode::stream ? StreamOutlet::memory : SpoolWriter::memory;
  // The front fills one more chunk while the pipe is full.
  return Pipe::memory(input_chunks + 1) + (request.mode == ResponseMode::metadata ? 0 : output);
}

StreamJob::StreamJob(std::shared_ptr<JobMemory> memory, const Plan& plan, Waker front)
    : JobControl(memory->resources.lane_for(plan), std::move(front)),
      memory_(std::move(memory)),
      run_(plan,
           {.find_dictionary = memory_->resources.dictionaries.finder(),
            .helpers = &helpers_,
            .discards_output = plan.request.mode == ResponseMode::metadata},
           [this](std::size_t more) {
             const bool has_grown = memory_->try_grow(more);
             if (!has_grown) JobMemory::refuse();
           }),
      input_(*this, coding_stage_, input_chunks) {
  if (run_.plan().is_large) account().mark_large();
  if (!run_.request().rewrite || run_.request().mode == ResponseMode::stream) output_ = &make_output();
}

void StreamJob::start_with(std::shared_ptr<const Source> source, bool is_all) {
  source_ = std::move(source);
  source_is_all_ = is_all;
  if (is_all && result_) result_->use_any_free_memory();
  if (is_all && run_.request().rewrite && !run_.plan().has_wrappers()) return succeed();
  unread_.emplace(*source_, 0, source_->size());
  coding_stage_.wake();
}

Destination& StreamJob::make_output() {
  const JobResources& resources = memory_->resources;
  const ResponseMode mode = run_.request().mode;
  if (mode == ResponseMode::stream) {
    const auto must_unload = [this] { return loans_recalled() && helpers_.has_loan(); };
    return stream_.emplace(*this, coding_stage_, resources.spool_folder, resources.workers, must_unload);
  }
  if (mode == ResponseMode::metadata) {
    end_ = std::make_unique<Sink>(*this, nullptr);
    return *end_;
  }
  result_ = memory_->make_spool();
  end_ = std::make_unique<SpoolWriter>(*this, resources.workers, *result_, coding_stage_);
  if (mode == ResponseMode::binary) return *end_;
  base64_ = std::make_unique<Base64Writer>(*end_);
  return *base64_;
}

void StreamJob::wake_borrowers() {
  coding_stage_.wake();
}

bool StreamJob::advance() {
  if (output_closed_) return false;
  Destination& output = after_layers();
  output.catch_up();
  if (!step_.output.empty()) {
    output.write(step_.output);
    return step_.output.empty();
  }
  if (step_.next == Step::Next::done) {
    output_closed_ = output.close();
    return false;
  }
  if (step_.next == Step::Next::needs_input) {
    chunk_ = {};
    std::optional<Pipe::Chunk> next = next_input();
    if (!next) return false;
    chunk_ = std::move(*next);
    unread_input_ = chunk_.bytes.view();
  }
  step_ = run_.step(unread_input_, chunk_.last);
  return true;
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
  const std::string head = run_.outcome().revised_head;
  if (result_ && !head.empty()) result_->write(0, base64_ ? in_base64(as_bytes(head)).view() : as_bytes(head));
  return std::move(result_);
}

}  // namespace lzwd
