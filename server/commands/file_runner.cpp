#include "server/commands/file_runner.hpp"

#include <iostream>

#include "codec/files/reading.hpp"
#include "proto/body/trainer.hpp"
#include "server/config/settings.hpp"

namespace lzwd {
namespace {

constexpr std::uint64_t max_small_file = 1 * MiB;
constexpr std::size_t no_memory_limit = SIZE_MAX / 4;

// Lets a thread sleep until its job has news.
class Bell {
 public:
  [[nodiscard]] Waker waker() const {
    return [rung = rung_] {
      *rung = 1;
      rung->notify_one();
    };
  }
  void wait() const {
    rung_->wait(0);
    *rung_ = 0;
  }

 private:
  std::shared_ptr<std::atomic<int>> rung_ = std::make_shared<std::atomic<int>>(0);
};

class Turn : NonCopyable {
 public:
  explicit Turn(std::counting_semaphore<>& turns) : turns_(turns) { turns.acquire(); }
  ~Turn() { turns_.release(); }

 private:
  std::counting_semaphore<>& turns_;
};

// It holds the files, because after a failure other workers may still be using them.
struct RewriteJob final : JobControl {
  RewriteJob(JobResources& resources, Waker waker, std::shared_ptr<const Source> from, std::shared_ptr<Store> to,
             const FileOptions& options, Context context)
      : JobControl(resources.pool, std::move(waker)),
        source(std::move(from)),
        result(std::move(to)),
        rewriter(*this, resources.budget, *source, *result, options, std::move(context),
                 [this](const FileReport& made) {
                   report = made;
                   succeed();
                 }) {}

  std::shared_ptr<const Source> source;
  std::shared_ptr<Store> result;
  FileReport report;
  ParallelRewriter rewriter;
};

class Nowhere final : public Store {
 public:
  [[nodiscard]] std::uint64_t size() const override { return size_; }
  void read(std::uint64_t /*offset*/, std::span<std::uint8_t> room) const override { std::ranges::fill(room, 0); }
  void write(std::uint64_t offset, ByteView bytes) override { size_ = std::max(size_, offset + bytes.size()); }
  void clear() override { size_ = 0; }

 private:
  std::uint64_t size_ = 0;
};

}  // namespace

FileRunner::FileRunner(const Command& command, unsigned callers, std::atomic<std::uint64_t>& progress) try
    : command_(command),
      callers_(callers),
      progress_(progress),
      resources_{MemoryBudget(no_memory_limit),
                 {temporary_folder(), UINT64_MAX},
                 {command.dictionary_dir, resources_.budget,
                  [](const std::string& text) { std::cerr << "lzwd: warning: " + text + '\n'; }},
                 false,
                 WorkerPool(command.workers)},
      request_(command.request) {
  resources_.find_dictionary(request_);
} catch (const std::exception& error) {
  throw UsageError(in_terms_of_flags(error.what()));
}

FileResult FileRunner::run(const FileTask& task) {
  if (!task.refusal.empty()) throw std::runtime_error(task.refusal);
  if (request_.operation == Operation::train) return train(task);
  const auto start = std::chrono::steady_clock::now();
  const auto input = std::make_shared<InputFile>(task.input, progress_);
  const auto output = std::make_shared<OutputFile>(task.output, command_.force || command_.in_place);
  Buffer head;
  const bool more = input->read_more(head, piece_bytes);
  const std::uint64_t most = !more ? head.size() : input->is_regular() ? input->size() : UINT64_MAX;
  // The bytes are those of a server with the default budget.
  Host host{default_memory_budget / 2, resources_.host().find_dictionary, !output->is_stream()};
  if (output->is_stream() && input->is_regular()) host.input_size = input->size();
  auto path = std::make_unique<BodyPath>(request_, head.view(), most, host);

  FileResult result;
  if (path->request().rewrite) {
    result.outcome.file = rewrite(*path, head, input, output);
  } else if (most <= max_small_file || (callers_ > 1 && !command_.request.encode)) {
    result.outcome = run_here(*path, std::move(head), *input, *output);
  } else {
    result.outcome = run_on_pool(std::move(path), std::move(head), *input, *output);
  }
  if (result.outcome.encoded && !output->is_stream())
    output->write(0, as_bytes(result.outcome.encoded->report.figures.revised_head));
  result.input_bytes = result.outcome.file ? result.outcome.file->input_bytes : input->bytes_read();
  result.left_alone = command_.in_place && output->size() >= result.input_bytes;
  result.output_bytes = result.left_alone ? result.input_bytes : output->size();
  if (!result.left_alone) {
    if (input->has_changed()) throw std::runtime_error("It changed while it was read.");
    if (command_.in_place) {
      verify(*input, output, *result.outcome.file);
      input->access().apply_exactly_to(output->descriptor(), input->descriptor());
      output->commit(true, [&] {
        if (!input->is_untouched_at(task.input) || !input->is_untouched_at(task.output))
          throw std::runtime_error("It was changed, replaced or removed meanwhile, so it is left alone.");
      });
    } else if (!output->is_stream()) {
      input->access().apply_to(output->descriptor());
      output->commit(false);
    }
  }
  result.outcome.elapsed = std::chrono::steady_clock::now() - start;
  return result;
}

FileResult FileRunner::train(const FileTask& task) {
  const auto start = std::chrono::steady_clock::now();
  OutputFile output(task.output, command_.force);
  Trainer trainer(request_.dictionary_size);
  FileResult result;
  FileAccess access;  // A dictionary holds parts of its samples.
  for (const std::filesystem::path& path : task.samples) {
    Buffer bytes;
    try {
      InputFile input(path, progress_);
      access.restrict_to(input.access());
      while (bytes.size() <= Trainer::max_bytes && input.read_more(bytes, bytes.size() + 64 * KiB)) continue;
    } catch (const std::system_error& error) {
      throw std::runtime_error(path.string() + " cannot be read: " + error.code().message());
    }
    result.input_bytes += bytes.size();
    if (task.samples.size() > 1 && !command_.lines) {
      trainer.add_sample(bytes.view());
    } else {
      bytes.append(as_bytes("\n"));
      drain(trainer, bytes.view(), false, [](ByteView) {});
    }
  }
  drain(trainer, {}, true, [&output](ByteView bytes) { output.append(bytes); });
  if (!output.is_stream()) access.apply_to(output.descriptor());
  output.commit(false);
  result.output_bytes = output.size();
  result.outcome = {.training = trainer.training(), .elapsed = std::chrono::steady_clock::now() - start};
  return result;
}

Outcome FileRunner::run_here(BodyPath& path, Buffer piece, InputFile& input, OutputFile& output) {
  Pipeline pipeline(path.layers());
  for (bool more = true; more; piece.clear()) {
    more = input.read_more(piece, piece_bytes);
    drain(pipeline, piece.view(), !more, [&output](ByteView bytes) { output.append(bytes); });
  }
  return path.outcome();
}

// This thread reads and writes, as a connection's does.
Outcome FileRunner::run_on_pool(std::unique_ptr<BodyPath> path, Buffer piece, InputFile& input, OutputFile& output) {
  const Turn turn(pool_turns_);
  const Bell bell;
  MemoryBudget::Lease lease(resources_.budget);
  std::ignore = lease.try_add(Job::memory(*path), MemoryBudget::Ceiling::whole);
  const auto job = std::make_shared<Job>(resources_, std::move(path), std::move(lease), bell.waker());
  const std::unique_ptr<Job, void (*)(Job*)> guard(job.get(), [](Job* ended) { ended->cancel(); });
  for (bool input_closed = false; !job->succeeded();) {
    bool moved = false;
    if (const std::optional<Pipe::Piece> made = job->stream().pop()) {
      output.append(made->bytes.view());
      if (made->last) break;
      moved = true;
    }
    // A pipe's next bytes may be long in coming, so output goes first.
    if (!input_closed && (!moved || input.is_regular())) {
      const bool more = input.read_more(piece, piece_bytes);
      if (job->input().try_push(piece)) {
        input_closed = !more && job->input().close();
        moved = true;
      }
    }
    if (!moved) bell.wait();
  }
  return job->outcome();
}

// A pipe at either end goes through a temporary file.
FileReport FileRunner::rewrite(const BodyPath& path, const Buffer& head, const std::shared_ptr<InputFile>& input,
                               const std::shared_ptr<OutputFile>& output) {
  check_rewritable(head.view());
  std::shared_ptr<const Source> source = input;
  if (input->is_regular()) {
    progress_ -= head.size();
  } else {
    const auto copy = std::make_shared<SpoolFile>(resources_.spool_folder);
    for (Buffer piece(head.view()); input->read_more(piece, piece_bytes) || !piece.empty(); piece.clear())
      copy->append(piece.view());
    source = copy;
  }
  std::shared_ptr<Store> result = output;
  if (output->is_stream()) result = std::make_shared<SpoolFile>(resources_.spool_folder);
  const FileReport report = rewrite(source, result, *path.request().rewrite, path.context());
  path.check(report);
  if (output->is_stream())
    SourceRange(*result, 0, result->size()).read_all([&output](ByteView piece) { output->append(piece); });
  return report;
}

FileReport FileRunner::rewrite(std::shared_ptr<const Source> source, std::shared_ptr<Store> result,
                               const FileOptions& options, Context context) {
  context.threads = command_.workers;
  context.claim = [](std::size_t) {};
  if (callers_ > 1 && source->size() <= max_small_file)
    return run_to_end(*open_rewriter(*source, *result, options, context));
  const Turn turn(pool_turns_);
  const Bell bell;
  const auto job = std::make_shared<RewriteJob>(resources_, bell.waker(), std::move(source), std::move(result), options,
                                                std::move(context));
  job->rewriter.start();
  while (!job->succeeded()) bell.wait();
  return job->report;
}

void FileRunner::verify(const Source& input, const std::shared_ptr<OutputFile>& output, const FileReport& expected) {
  const FileReport found = rewrite(output, std::make_shared<Nowhere>(), {.compression = Compression::none}, {});
  const Stats& a = found.samples.stats;
  const Stats& b = expected.samples.stats;
  if (found.images != expected.images || a.original_bytes != b.original_bytes || a.crc32 != b.crc32 ||
      !same_apart_from_samples(input, *output, expected)) {
    throw std::runtime_error(
        "Its result does not hold the same samples, tags and other bytes, so it is left alone. This is a fault in lzwd "
        "or the disk.");
  }
}

}  // namespace lzwd
