#include "server/jobs/job.hpp"

#include "codec/core/stats.hpp"
#include "codec/files/whole_file.hpp"
#include "proto/body/base64.hpp"

namespace lzwd {
namespace {

constexpr std::size_t input_chunks = 3;
constexpr std::size_t stream_chunks = 3;
constexpr std::size_t whole_file_memory = 2 * Spool::assured_bytes + chunk_bytes;

// A destination that never blocks.
class Sink final : public Destination {
 public:
  Sink(std::function<void(ByteView)> take, std::function<void()> end) : take_(std::move(take)), end_(std::move(end)) {}
  void write(ByteView& bytes) override { take_(std::exchange(bytes, {})); }
  bool close() override {
    end_();
    return true;
  }

 private:
  std::function<void(ByteView)> take_;
  std::function<void()> end_;
};

class Base64Writer final : public Destination {
 public:
  explicit Base64Writer(Destination& next) : next_(next) {}

  void write(ByteView& bytes) override {
    while (flush() && !bytes.empty()) unwritten_ = encoder_.step(bytes, false).output;
  }
  bool close() override {
    if (ByteView nothing; flush() && !std::exchange(ended_, true)) unwritten_ = encoder_.step(nothing, true).output;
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

std::size_t output_memory(ResponseMode mode) {
  if (mode == ResponseMode::metadata) return 0;
  return mode == ResponseMode::stream ? Pipe::memory(stream_chunks) : SpoolWriter::memory;
}

}  // namespace

std::size_t Job::memory(const Plan& plan) {
  // The front fills one more chunk while the pipe is full.
  return Pipe::memory(input_chunks + 1) + plan.memory + (plan.request.encode ? ParallelEncoder::memory : 0) +
         (plan.request.rewrite ? whole_file_memory : 0) + output_memory(plan.request.mode);
}

std::shared_ptr<Job> Job::start(const JobResources& resources, Plan plan, MemoryBudget::Lease lease, Waker front,
                                JobFiles files) {
  auto job = std::make_shared<Job>(resources, std::move(plan), std::move(lease), std::move(front), std::move(files));
  if (!job->files_.source) return job;
  if (job->forecast_whole_file_ && !job->run_.plan().has_wrappers() && !job->files_.more_follows) {
    job->input_done_ = true;
    job->begin_whole_file();
    job->rewriter_->start();
  } else {
    job->start_of_input_ = std::move(job->files_.source);
    job->unread_.emplace(*job->start_of_input_, 0, job->start_of_input_->size());
    job->first_stage_.wake();
  }
  return job;
}

Job::Job(const JobResources& resources, Plan plan, MemoryBudget::Lease lease, Waker front, JobFiles files)
    : JobControl(resources.pool, std::move(front)),
      resources_(resources),
      lease_(std::move(lease)),
      run_(std::move(plan), BodyRun::Scope::before_encoder,
           {.find_dictionary = resources.dictionaries.finder(), .helpers = &helpers_},
           [this](std::size_t more) { grow(more); }),
      input_(*this, first_stage_, input_chunks),
      files_(std::move(files)) {
  if (const std::optional<Options>& options = run_.request().encode) {
    encoder_.emplace(*this, resources.budget, *options, run_.plan().context, first_stage_)
        .connect(make_output(*encoder_));
  } else {
    output_ = &make_output(first_stage_);
  }
}

// A spool that the plan did not forecast has no memory of its own, and so uses spare memory or the disk.
std::shared_ptr<Spool> Job::make_spool(bool forecast) {
  return std::make_shared<Spool>(resources_.spool_folder, pool(),
                                 lease_.split_off(forecast ? Spool::assured_bytes : 0));
}

Destination& Job::make_output(Wakeable& writer) {
  const ResponseMode mode = run_.request().mode;
  if (mode == ResponseMode::stream) return stream_.emplace(writer, *this, stream_chunks);
  if (mode == ResponseMode::metadata) return *(end_ = std::make_unique<Sink>([](ByteView) {}, [this] { succeed(); }));
  result_ = make_spool(true);
  end_ = std::make_unique<SpoolWriter>(*this, *result_, writer);
  return mode == ResponseMode::json ? *(base64_ = std::make_unique<Base64Writer>(*end_)) : *end_;
}

bool Job::advance() {
  if (input_done_) return sending_ && send_whole_file();
  const Pump::Result result =
      pump_.advance([this] { return next_input(); }, [this]() -> Coder& { return run_; }, after_layers());
  if (result == Pump::Result::done) input_done_ = after_layers().close();
  return result == Pump::Result::moved;
}

std::optional<Pipe::Chunk> Job::next_input() {
  if (!unread_) return input_.pop();
  Pipe::Chunk chunk;
  unread_->read_into(chunk.bytes, chunk_bytes);
  if (unread_->left() != 0) return chunk;
  chunk.last = !files_.more_follows;
  unread_.reset();
  start_of_input_.reset();
  return chunk;
}

bool Job::input_is_waiting() {
  return input_done_ || unread_ || input_.has_chunk();
}

// This can change until the layers give their first output, which may turn out to be a whole file.
Destination& Job::after_layers() {
  if (encoder_) return *encoder_;
  if (!run_.request().rewrite) return *output_;
  if (!upload_) {
    const std::shared_ptr<Spool> spool = make_spool(forecast_whole_file_);
    files_.source = spool;
    upload_spool_ = spool.get();
    upload_ = std::make_unique<Sink>([&to = *spool](ByteView bytes) { to.write(to.size(), bytes); },
                                     [this] { rewriter_->start(); });
    begin_whole_file();
  }
  return *upload_;
}

void Job::begin_whole_file() {
  const FileOptions& options = *run_.request().rewrite;
  if (!files_.result && run_.request().mode == ResponseMode::binary) files_.result = result_;
  if (!files_.result) {
    files_.result = make_spool(forecast_whole_file_);
    if (run_.request().mode != ResponseMode::metadata) unsent_.emplace(*files_.result, 0, 0);
  }
  FileContext context{{.helpers = &helpers_}, run_.plan().context, run_.request().avoids_misreading};
  context.encoder.threads = static_cast<unsigned>(pool().size());
  const auto claimed = std::make_shared<std::size_t>(forecast_whole_file_ ? rewriter_memory(options) : 0);
  context.decoder.claim = [this, claimed](std::size_t bytes) {
    if (bytes > *claimed) grow(bytes - std::exchange(*claimed, bytes));
  };
  rewriter_.emplace(*this, resources_.long_tasks != nullptr ? *resources_.long_tasks : pool(), resources_.budget,
                    *files_.source, *files_.result, options, std::move(context),
                    [this](const FileReport& report) { finish_whole_file(report); });
}

void Job::finish_whole_file(const FileReport& report) {
  if (run_.request().decode) check_expected(*run_.request().decode, report.samples.stats);
  file_report_ = report;
  files_.source.reset();
  if (!unsent_) return succeed();
  unsent_.emplace(*files_.result, 0, files_.result->size());
  sending_ = true;
  first_stage_.wake();
}

bool Job::send_whole_file() {
  output_->write(unwritten_);
  if (!unwritten_.empty()) return false;
  chunk_.clear();
  unsent_->read_into(chunk_, chunk_bytes);
  unwritten_ = chunk_.view();
  if (chunk_.empty()) sending_ = !output_->close();
  return !chunk_.empty();
}

// Only data that hides its needs past its first bytes comes here, such as a later zstd frame with a larger window.
void Job::grow(std::size_t more) {
  needed_ += more;
  if (needed_ <= held_) return;
  resources_.budget.check_possible(needed_);
  if (lease_.try_add(needed_ - held_, MemoryBudget::Ceiling::whole)) {
    held_ = needed_;
    return;
  }
  if (rewriter_) {
    shortfall_ = {run_.unwrapped_request(), upload_spool_ != nullptr ? upload_spool_->on_disk() : files_.source,
                  needed_};
    fell_short_ = true;
  }
  throw Problem(Problem::overloaded, "The data needs more memory than its start showed, and none is free. Try again.");
}

std::shared_ptr<Spool> Job::take_result() {
  if (result_ && encoder_ && !encoder_->stream().revised_head().empty()) {
    const auto write = [this](ByteView bytes) { result_->write(0, bytes); };
    const ByteView head = as_bytes(encoder_->stream().revised_head());
    Base64Encoder base64;
    base64_ ? drain(base64, head, true, write) : write(head);
  }
  return std::move(result_);
}

Outcome Job::outcome() const {
  Outcome outcome = run_.outcome();
  if (encoder_) {
    outcome.encoded = {*run_.request().encode, encoder_->stream().report()};
    outcome.revised_head = encoder_->stream().revised_head();
  }
  outcome.file = file_report_;
  outcome.elapsed = std::chrono::steady_clock::now() - start_;
  return outcome;
}

}  // namespace lzwd
