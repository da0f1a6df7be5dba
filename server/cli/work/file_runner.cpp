#include "server/cli/work/file_runner.hpp"

#include "codec/core/stats.hpp"
#include "codec/files/whole_file.hpp"
#include "codec/stream/decompressor.hpp"
#include "codec/stream/detect.hpp"
#include "server/cli/work/terminal.hpp"
#include "server/service/jobs/stream_job.hpp"
#include "server/system/process.hpp"

namespace lzwd {
namespace {

// How much of a small file is read at once. The fresh pages of a larger buffer would cost more than the reads it saves.
constexpr std::size_t small_chunk = 64 * KiB;
// This gives the same bytes as a server with the default settings.
const EncoderContext encoder_context{.threads_memory = library_threads_share.of(default_memory_budget)};

// Lets the caller sleep until its job has news.
struct News {
  [[nodiscard]] Waker waker() const {
    return [flag = flag] {
      *flag = 1;
      flag->notify_one();
    };
  }
  void wait() const {
    flag->wait(0);
    *flag = 0;
  }

  std::shared_ptr<std::atomic<int>> flag = std::make_shared<std::atomic<int>>(0);
};

// Gives back one of FileRunner::pool_turns_ when it goes.
struct ReleaseTurn {
  void operator()(std::counting_semaphore<>* turns) const { turns->release(); }
};
using PoolTurn = std::unique_ptr<std::counting_semaphore<>, ReleaseTurn>;

// Looks for a dictionary, and waits for as long as a file that could be it is being written.
SharedDictionary once_settled(const std::function<SharedDictionary()>& look) {
  while (true) {
    try {
      return look();
    } catch (const DictionaryPending&) {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    }
  }
}

struct Digests {
  std::optional<std::uint64_t> of_input;
  std::optional<std::uint64_t> of_result;
};

// Only a file on the disk can be read again for one. The result's must stand for the input too, so they are compared.
Digests digests_of(const InputFile& input, OutputFile& output, const Outcome& outcome) {
  if (!outcome.file) return {};
  std::optional<Fingerprint> before;
  std::optional<Fingerprint> after;
  if (input.is_regular() && outcome.file->input_bytes == input.size())
    before = fingerprint(input, outcome.file->container);
  if (output.new_file() != nullptr) after = fingerprint(output, outcome.file->container);
  if (before && after && !after->holds_all_of(*before))
    throw std::runtime_error(
        "Its result does not hold the same tags when it is read back. This is a fault in lzwd or the disk.");
  return {before ? std::optional(before->digest()) : std::nullopt,
          after ? std::optional(after->digest()) : std::nullopt};
}

// Under the names uncompress and zcat, only -cf takes data that is not compressed, and copies it.
Outcome copy_plain(const Command& command, Buffer chunk, InputFile& input, OutputFile& output) {
  if (!command.force || !command.to_descriptor()) throw std::runtime_error("It is not in compressed format.");
  for (; !chunk.empty(); chunk.clear(), input.read_some(chunk, chunk_bytes)) output.append(chunk.view());
  return {.decoded = CodecResult{}};
}

}  // namespace

FileRunner::FileRunner(const Command& command, OutputFolders& folders, unsigned callers,
                       std::atomic<std::uint64_t>& progress) try
    : command_(command),
      folders_(folders),
      callers_(callers),
      progress_(progress),
      budget_(resource_limit()),
      spool_folder_{temporary_folder(), UINT64_MAX},
      dictionaries_(command.dictionary_dir, budget_,
                    [](const std::string& text) { say_line("lzwd: warning: " + text); }),
      request_(command.request) {
  request_.dictionary = once_settled([this] { return dictionaries_.named(request_.dictionary_name); });
} catch (const std::system_error&) {
  throw;
} catch (const std::exception& error) {
  throw UsageError(in_command_words(message_of(error)));
}

FileResult FileRunner::run(const FileTask& task) {
  const auto start = std::chrono::steady_clock::now();
  const Location place(task.input, task.real_folder);
  const auto input = std::make_shared<InputFile>(place, progress_);
  Delivery delivery(command_, task, place, *input, folders_);
  const Output output = delivery.open();
  FileResult result{transform(input, output)};
  output->write(0, as_bytes(result.outcome.revised_head));
  result.input_bytes = input->is_regular() ? input->size() : input->bytes_read();
  result.output_bytes = result.outcome.output_bytes();
  const auto [of_input, of_result] = command_.json ? digests_of(*input, *output, result.outcome) : Digests{};
  delivery.finish(*output, result, [&] { return holds_same_data(*input, output, result.outcome); });
  result.digest = result.is_written() && of_result ? of_result : of_input;
  result.outcome.elapsed = std::chrono::steady_clock::now() - start;
  return result;
}

Outcome FileRunner::transform(const std::shared_ptr<InputFile>& input, const Output& output) {
  Buffer head;
  const bool more = input->read_more(head, input->is_regular() ? small_chunk : chunk_bytes);
  const std::uint64_t size = !more ? head.size() : input->is_regular() ? input->size() : UINT64_MAX;
  if (command_.only_detected && (!looks_compressed(head.view()) || detect(head.view()) == nullptr))
    return copy_plain(command_, std::move(head), *input, *output);
  const unsigned workers = size > max_small_file ? command_.worker_count() : 1;
  EncoderContext allowed{workers, encoder_context.threads_memory, many_library_threads_share.of(budget_.total())};
  allowed.can_revise_head = output->new_file() != nullptr;
  if (!allowed.can_revise_head && input->is_regular()) allowed.input_size = input->size();
  Plan plan = make_plan(request_, head.view(), size, allowed);
  if (output->discards()) plan.request.mode = ResponseMode::metadata;
  if (plan.dictionary_id != 0 && !request_.dictionary)
    once_settled([&] { return dictionaries_.with_id(plan.dictionary_id); });
  prepare_heap_for(size);

  const std::optional<Options>& encode = request_.encode;
  const RunPath path = choose_path({.size = size,
                                    .callers = callers_,
                                    .workers = workers,
                                    .is_whole_file = plan.request.rewrite && input->is_regular(),
                                    .must_be_spooled = plan.request.rewrite || (plan.may_hide_file && !encode),
                                    .decodes = request_.decode.has_value(),
                                    .decoder_uses_helpers = plan.decoder_uses_helpers,
                                    .segment_size = encode ? std::optional(plan.segment_size) : std::nullopt});
  if (path == RunPath::stream_here || path == RunPath::stream_with_helpers)
    return run_here(std::move(plan), std::move(head), path, *input, output);
  if (input->is_regular()) progress_ -= head.size();  // A job reads it again.
  if (path == RunPath::stream_job) return run_stream_job(std::move(plan), std::move(head), input, *output);
  return {.file = run_file_job({plan.request, input}, output)};
}

Outcome FileRunner::run_here(Plan plan, Buffer chunk, RunPath path, InputFile& input, const Output& output) {
  const PoolTurn turn(path == RunPath::stream_with_helpers && pool_turns_.try_acquire() ? &pool_turns_ : nullptr);
  const auto control = turn ? std::make_shared<JobControl>(pool(), [] {}) : nullptr;
  std::optional<JobHelpers> helpers;
  if (turn) helpers.emplace(*control, budget_, [&input] { return input.can_read_at_once(); });
  BodyRun run(std::move(plan), {.find_dictionary = dictionaries_.finder(),
                                .helpers = helpers ? &*helpers : nullptr,
                                .skips_crc32 = !command_.json && !command_.remove && !command_.against});

  const bool is_large = !input.is_regular() || input.size() > max_small_file;
  std::shared_ptr<Spool> whole_file;
  Buffer gathered;
  const auto write = [&](ByteView bytes) {
    if (run.request().rewrite && !whole_file)
      whole_file = std::make_shared<Spool>(spool_folder_, pool(), MemoryBudget::Lease(budget_));
    if (whole_file) return whole_file->append(bytes);
    if (!is_large || !output->is_on_disk()) return output->append(bytes);
    // The kernel takes whole, aligned chunks a quarter faster, which repays the copy for a large file.
    gathered.prepare(chunk_bytes - gathered.size());
    for (; gathered.fill_from(bytes, chunk_bytes); gathered.clear()) output->append(gathered.view());
  };
  try {
    for (bool more = true; more; chunk.clear()) {
      more = input.read_some(chunk, is_large ? chunk_bytes : small_chunk);
      drain(run, chunk.view(), !more, write);
    }
  } catch (const Error&) {
    output->append(gathered.view());  // Standard output gets all that came before the fault.
    throw;
  }
  output->append(gathered.view());
  return whole_file ? Outcome{.file = run_file_job({run.request(), whole_file}, output)} : run.outcome();
}

// This thread reads and writes, as a connection's does.
Outcome FileRunner::run_stream_job(Plan plan, Buffer chunk, const std::shared_ptr<InputFile>& input,
                                   OutputFile& output) {
  pool_turns_.acquire();
  const PoolTurn turn(&pool_turns_);
  const News news;
  std::shared_ptr<JobMemory> memory = admit(plan, pool());
  const auto job = std::make_shared<StreamJob>(std::move(memory), std::move(plan), news.waker());
  const std::unique_ptr<StreamJob, void (*)(StreamJob*)> guard(job.get(), [](StreamJob* ended) { ended->cancel(); });
  if (input->is_regular()) job->start_with(input, true);
  for (bool input_closed = input->is_regular();;) {
    // Output goes first: a pipe's next bytes may be long in coming, and all that came before a fault must be written.
    const bool had_settled = job->settled();
    if (const std::optional<Pipe::Chunk> made = output.discards() ? std::nullopt : job->stream().pop()) {
      output.append(made->bytes.view());
      if (made->last) break;
    } else if (had_settled && job->succeeded()) {
      break;
    } else if (const bool more = !input_closed && input->read_more(chunk, chunk_bytes);
               !input_closed && job->input().try_push(chunk)) {
      input_closed = !more && job->input().close();
    } else {
      news.wait();
    }
  }
  return job->outcome();
}

FileReport FileRunner::run_file_job(WholeFile file, const Output& output) {
  const bool on_pool = choose_path({file.source->size(), callers_, 1, true}) == RunPath::file_on_pool;
  if (on_pool) pool_turns_.acquire();
  const PoolTurn turn(on_pool ? &pool_turns_ : nullptr);
  WorkerPool this_thread(0);
  const std::shared_ptr<JobMemory> memory = admit(make_plan(file.request, {}, 0), on_pool ? pool() : this_thread);
  // A TIFF file is not written in order, so a pipe gets it from a spool.
  const std::shared_ptr<Store> result = output->is_stream() ? std::shared_ptr<Store>(memory->make_spool()) : output;
  const News news;
  const auto job = std::make_shared<FileJob>(memory, std::move(file), result, news.waker());
  job->start();
  for (this_thread.run_queued(); !job->succeeded();) news.wait();
  if (result != output)
    SourceRange(*result, 0, result->size()).read_all([&](ByteView bytes) { output->append(bytes); });
  return job->report();
}

FileReport FileRunner::decode_images(std::shared_ptr<const Source> file) {
  const CodecRequest decode{
      Operation::recompress, ResponseMode::stream, {}, {}, FileOptions{.compression = Compression::none}};
  return run_file_job({decode, std::move(file)}, std::make_shared<OutputFile>());
}

std::shared_ptr<JobMemory> FileRunner::admit(const Plan& plan, WorkerPool& workers) {
  MemoryBudget::Lease lease(budget_);
  if (!lease.try_add(JobMemory::forecast(plan), Ceiling::needed)) throw std::bad_alloc();
  return std::make_shared<JobMemory>(JobResources{budget_, spool_folder_, dictionaries_, encoder_context, workers},
                                     plan, std::move(lease));
}

WorkerPool& FileRunner::pool() {
  const std::lock_guard lock(pool_mutex_);
  if (!pool_) pool_.emplace(command_.worker_count());
  return *pool_;
}

// Reads the result back, decodes it, and compares that with what the input held.
bool FileRunner::holds_same_data(const InputFile& input, const Output& output, const Outcome& outcome) {
  if (const std::optional<FileReport>& expected = outcome.file) {
    const FileReport found = decode_images(output);
    const bool was_wrapped = expected->input_bytes != input.size();
    return found.images == expected->images && same_content(found.samples.stats, expected->samples.stats) &&
           (was_wrapped || same_apart_from_samples(input, *output, *expected));
  }
  std::unique_ptr<Coder> decoder = std::make_unique<PassThrough>();
  if (const std::optional<Options>& used = request_.encode) {
    decoder = std::make_unique<Decompressor>(Options{.format = target_of(*used).format,
                                                     .early_change = used->early_change,
                                                     .min_code_size = used->min_code_size},
                                             DecoderContext{.dictionary = request_.dictionary});
  }
  Stats found;
  const auto count = [&found](ByteView bytes) { count_original(found, bytes); };
  SourceRange(*output, 0, output->size()).read_all([&](ByteView chunk) { drain(*decoder, chunk, false, count); });
  drain(*decoder, {}, true, count);
  return same_content(found, outcome.last()->report.stats);
}

}  // namespace lzwd
