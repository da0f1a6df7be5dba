#include "server/jobs/job.hpp"

#include "codec/files/reading.hpp"
#include "server/config/process.hpp"

namespace lzwd {
namespace {

constexpr std::size_t input_pieces = 3;
constexpr std::size_t stream_pieces = 3;
constexpr std::size_t large_job_bytes = 32 * MiB;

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

// Takes the upload, has it rewritten, and hands the result on.
class Job::WholeFile final : public Destination {
 public:
  static constexpr std::size_t memory = 2 * Spooled::assured_bytes + piece_bytes;

  explicit WholeFile(Job& job)
      : job_(job),
        upload_(job.make_spooled()),
        rewritten_(job.make_spooled()),
        rewriter_(job, job.resources_.budget, *upload_, *rewritten_, *job.path_->request().rewrite, context(),
                  [this](const FileReport& made) { finish(made); }) {
    const ResponseMode mode = job.path_->request().mode;
    if (mode == ResponseMode::json || mode == ResponseMode::stream) output_ = &job.make_output(sender_);
  }

  void write(ByteView& bytes) override { upload_->write(upload_->size(), std::exchange(bytes, {})); }
  bool close() override {
    rewriter_.start();
    return true;
  }

  FileReport report;

 private:
  Context context() {
    Context context = job_.path_->context();
    context.threads = static_cast<unsigned>(job_.pool().size());
    context.claim = [this](std::size_t bytes) {
      if (bytes > claimed_) job_.grow(bytes - std::exchange(claimed_, bytes));
    };
    return context;
  }

  void finish(const FileReport& made) {
    job_.path_->check(made);
    report = made;
    upload_.reset();
    if (output_ != nullptr) {
      unsent_.emplace(*rewritten_, 0, rewritten_->size());
      return sender_.wake();
    }
    if (job_.path_->request().mode == ResponseMode::binary) job_.result_ = std::move(rewritten_);
    job_.succeed();
  }

  bool send() {
    output_->write(unwritten_);
    if (!unwritten_.empty() || closed_) return false;
    piece_.clear();
    unsent_->read_into(piece_, piece_bytes);
    unwritten_ = piece_.view();
    if (piece_.empty()) closed_ = output_->close();
    return !piece_.empty();
  }

  Job& job_;
  std::size_t claimed_ = rewriter_memory(*job_.path_->request().rewrite);
  std::unique_ptr<Spooled> upload_;
  std::unique_ptr<Spooled> rewritten_;
  ParallelRewriter rewriter_;

  FunctionStage sender_{job_, [this] { return send(); }};
  Destination* output_ = nullptr;
  std::optional<SourceRange> unsent_;
  Buffer piece_;
  ByteView unwritten_;
  bool closed_ = false;
};

std::size_t Job::memory(const BodyPath& path) {
  const CodecRequest& request = path.request();
  // The connection fills one more piece.
  return Pipe::memory(input_pieces + 1) + path.memory() + (request.encode ? ParallelEncoder::memory : 0) +
         (request.rewrite ? WholeFile::memory : 0) + output_memory(request.mode);
}

Job::Job(JobResources& resources, std::unique_ptr<BodyPath> path, MemoryBudget::Lease lease, Waker connection)
    : JobControl(resources.pool, std::move(connection)),
      resources_(resources),
      lease_(std::move(lease)),
      path_(std::move(path)),
      first_layers_(path_->first_layers(), [this](std::size_t more) { grow(more); }),
      input_(*this, first_stage_, input_pieces) {
  // Large blocks are mapped afresh, and would come on top of the pieces that the allocator keeps.
  if (lease_.size() > large_job_bytes && resources.trims_memory)
    pool().post(WorkerPool::Kind::new_job, return_free_memory);
  if (const std::optional<Options>& options = path_->request().encode) {
    after_first_layers_ = &encoder_.emplace(*this, resources.budget, *options, path_->context(), first_stage_);
    encoder_->connect(make_output(*encoder_));
  } else if (path_->request().rewrite) {
    after_first_layers_ = (whole_file_ = std::make_unique<WholeFile>(*this)).get();
  } else {
    after_first_layers_ = &make_output(first_stage_);
  }
}

Job::~Job() = default;

std::unique_ptr<Spooled> Job::make_spooled() {
  return std::make_unique<Spooled>(resources_.spool_folder, pool(), lease_.split_off(Spooled::assured_bytes));
}

Destination& Job::make_output(Wakeable& writer) {
  const ResponseMode mode = path_->request().mode;
  if (mode == ResponseMode::stream) return stream_.emplace(writer, *this, stream_pieces);
  if (mode == ResponseMode::metadata) return *(end_ = std::make_unique<Discard>(*this));
  result_ = make_spooled();
  end_ = std::make_unique<Spool>(*this, *result_, writer);
  if (path_->last_layers().empty()) return *end_;
  return *(last_layers_ = std::make_unique<LayerWriter>(path_->last_layers(), *end_));
}

bool Job::run_first_layers() {
  if (input_done_) return false;
  const Pump::Result result = pump_.advance(input_, [this]() -> Coder& { return first_layers_; }, *after_first_layers_);
  if (result == Pump::Result::done) input_done_ = after_first_layers_->close();
  return result == Pump::Result::moved;
}

// Only data that hides its needs past its first bytes comes here, such as a later zstd frame with a larger window.
void Job::grow(std::size_t more) {
  resources_.budget.check_possible(lease_.size() + more);
  if (lease_.try_add(more, MemoryBudget::Ceiling::whole)) return;
  throw Problem(Problem::overloaded, "The data needs more memory than its start showed, and none is free. Try again.");
}

std::unique_ptr<Spooled> Job::take_result() {
  if (result_ && encoder_) {
    Pipeline last_layers(path_->last_layers());
    const std::string head = encoder_->report().figures.revised_head;
    if (!head.empty()) drain(last_layers, as_bytes(head), true, [this](ByteView bytes) { result_->write(0, bytes); });
  }
  return std::move(result_);
}

Outcome Job::outcome() const {
  Outcome outcome = path_->outcome();
  if (encoder_) outcome.encoded = {*path_->request().encode, encoder_->report()};
  if (whole_file_) outcome.file = whole_file_->report;
  outcome.elapsed = std::chrono::steady_clock::now() - start_;
  return outcome;
}

}  // namespace lzwd
