#include "server/commands/file_runner.hpp"

#include <unistd.h>

#include <iostream>

#include "codec/files/whole_file.hpp"
#include "codec/stream/decompressor.hpp"
#include "server/config/process.hpp"
#include "server/config/settings.hpp"

namespace lzwd {
namespace {

constexpr std::uint64_t max_small_file = 1 * MiB;
constexpr std::size_t small_chunk = 16 * KiB;  // A fresh page of buffer costs more than another read does.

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

void prepare_heap(std::uint64_t input_size, bool encodes) {
  // One huge page costs less than the small ones of an encoder's table, or of a decoder's once that has filled.
  if (input_size > (encodes ? 48 * KiB : 256 * KiB)) {
    prepare_for_long_command();
  } else if (input_size > 48 * KiB) {
    prepare_for_short_command(600 * KiB);  // About what a decoder will touch.
  }
}

bool same_size_and_checksum(const Stats& a, const Stats& b) {
  return a.original_bytes == b.original_bytes && a.crc32 == b.crc32;
}

}  // namespace

FileRunner::FileRunner(const Command& command, OutputFolders& folders, unsigned callers,
                       std::atomic<std::uint64_t>& progress) try
    : command_(command),
      folders_(folders),
      callers_(callers),
      progress_(progress),
      budget_(address_space_limit()),
      spool_folder_{temporary_folder(), UINT64_MAX},
      dictionaries_(command.dictionary_dir, budget_,
                    [](const std::string& text) { std::cerr << "lzwd: warning: " + text + '\n'; }),
      request_(command.request) {
  request_.dictionary = once_settled([this] { return dictionaries_.named(request_.dictionary_name); });
} catch (const std::system_error&) {
  throw;
} catch (const std::exception& error) {
  throw UsageError(in_command_words(message_of(error)));
}

FileResult FileRunner::run(const FileTask& task) {
  const auto start = std::chrono::steady_clock::now();
  const auto input = std::make_shared<InputFile>(task.input, progress_);
  const auto output = open_output(command_, task);
  Delivery delivery(command_, task, *input, folders_);
  Buffer head;
  const bool more = input->read_more(head, input->is_regular() ? small_chunk : chunk_bytes);
  const std::uint64_t most = !more ? head.size() : input->is_regular() ? input->size() : UINT64_MAX;
  // Half the default budget for zstd's threads gives the same bytes as a server with the default settings.
  EncoderContext allowed{.threads_memory = default_memory_budget / 2, .can_revise_head = output->new_file() != nullptr};
  if (!allowed.can_revise_head && input->is_regular()) allowed.input_size = input->size();
  Plan plan = make_plan(request_, head.view(), most, allowed);

  if (plan.dictionary_id != 0 && !request_.dictionary)
    once_settled([&] { return dictionaries_.with_id(plan.dictionary_id); });

  prepare_heap(most, request_.encode.has_value());

  FileResult result;
  if (output->discards()) plan.request.mode = ResponseMode::metadata;
  // Helpers keep the cores busy, and a job would only add its pipes' copies.
  const bool needs_only_helpers = plan.decoder_uses_helpers && !request_.encode;
  if (plan.request.rewrite || plan.may_hide_file || (is_worth_sharing(most) && !needs_only_helpers)) {
    JobFiles files;
    if (input->is_regular()) files.source = input;
    if (files.source) progress_ -= head.size();  // The job reads it again.
    if (!output->is_stream()) files.result = output;
    result.outcome = run_job(std::move(plan), files, std::move(head), *input, *output);
  } else {
    result.outcome = run_inline(std::move(plan), std::move(head), most, *input, *output);
  }
  output->write(0, as_bytes(result.outcome.revised_head));
  result.input_bytes = input->is_regular() ? input->size() : input->bytes_read();
  result.output_bytes = result.outcome.output_bytes();
  delivery.finish(*output, result, [&] { return holds_same_data(*input, output, result.outcome); });
  result.outcome.elapsed = std::chrono::steady_clock::now() - start;
  return result;
}

// Whether the other workers would speed up a stream of `size` bytes.
bool FileRunner::is_worth_sharing(std::uint64_t size) const {
  if (size <= max_small_file) return false;
  if (!request_.encode) return callers_ == 1 || size > 32 * MiB;  // Else other files keep the cores busy.
  const std::uint64_t segment = target_of(*request_.encode).plan(*request_.encode, {}).segment_size;
  return request_.decode || size > segment || segment == UINT64_MAX;
}

WorkerPool& FileRunner::pool() {
  const std::lock_guard lock(pool_mutex_);
  if (!pool_) pool_.emplace(command_.worker_count());
  return *pool_;
}

// This thread does the work, but for what a decoder can hand to helpers. The input has at most `most` bytes.
Outcome FileRunner::run_inline(Plan plan, Buffer chunk, std::uint64_t most, InputFile& input, OutputFile& output) {
  const bool is_large = most > max_small_file;
  const bool shares = is_worth_sharing(most) && command_.worker_count() > 1;
  const PoolTurn turn(shares && pool_turns_.try_acquire() ? &pool_turns_ : nullptr);
  std::optional<OwnHelpers> helpers;
  if (turn)
    helpers.emplace(JobHelpers::most_for(command_.worker_count()), budget_,
                    [&input] { return input.can_read_at_once(); });
  BodyRun run(std::move(plan), BodyRun::Scope::all_layers,
              {.find_dictionary = dictionaries_.finder(),
               .helpers = helpers ? helpers->get() : nullptr,
               .skips_crc32 = !command_.json && !command_.remove});

  // The kernel takes whole, aligned chunks a quarter faster, which repays the copy for a large file.
  Buffer gathered;
  const auto write = [&, gathers = is_large && output.is_on_disk()](ByteView bytes) {
    if (!gathers) return output.append(bytes);
    gathered.prepare(chunk_bytes - gathered.size());
    for (; gathered.fill_from(bytes, chunk_bytes); gathered.clear()) output.append(gathered.view());
  };
  try {
    for (bool more = true; more; chunk.clear()) {
      more = input.read_some(chunk, is_large ? chunk_bytes : small_chunk);
      drain(run, chunk.view(), !more, write);
    }
  } catch (const Error&) {
    output.append(gathered.view());  // Standard output gets all that came before the fault.
    throw;
  }
  output.append(gathered.view());
  return run.outcome();
}

// This thread reads and writes, as a connection's does. For a small file it also does the work.
Outcome FileRunner::run_job(Plan plan, const JobFiles& files, Buffer chunk, InputFile& input, OutputFile& output) {
  const bool alone = input.is_regular() && input.size() <= (callers_ > 1 ? max_small_file : 32 * KiB);
  if (!alone) pool_turns_.acquire();
  const PoolTurn turn(alone ? nullptr : &pool_turns_);
  const bool streams = plan.request.mode == ResponseMode::stream;
  WorkerPool this_thread(0);
  const auto news = std::make_shared<std::atomic<int>>(0);
  const Waker wake = [news] {
    *news = 1;
    news->notify_one();
  };
  MemoryBudget::Lease lease(budget_);
  if (!lease.try_add(Job::memory(plan), MemoryBudget::Ceiling::whole)) throw std::bad_alloc();
  const auto job = Job::start({budget_, spool_folder_, dictionaries_, alone ? this_thread : pool()}, std::move(plan),
                              std::move(lease), wake, files);
  const std::unique_ptr<Job, void (*)(Job*)> guard(job.get(), [](Job* ended) { ended->cancel(); });
  for (bool input_closed = files.source != nullptr; !job->succeeded();) {
    bool moved = false;
    if (const std::optional<Pipe::Chunk> made = streams ? job->stream().pop() : std::nullopt) {
      output.append(made->bytes.view());
      if (made->last) break;
      moved = true;
    }
    // A pipe's next bytes may be long in coming, so output goes first.
    if (!input_closed && !moved) {
      const bool more = input.read_more(chunk, chunk_bytes);
      if (job->input().try_push(chunk)) {
        input_closed = !more && job->input().close();
        moved = true;
      }
    }
    this_thread.run_queued();
    if (!moved) news->wait(0);
    *news = 0;
  }
  return job->outcome();
}

// Reads the result back, decodes it, and compares that with what the input held.
bool FileRunner::holds_same_data(InputFile& input, const std::shared_ptr<OutputFile>& output, const Outcome& outcome) {
  if (const std::optional<FileReport>& expected = outcome.file) {
    const CodecRequest decode{
        Operation::recompress, ResponseMode::stream, {}, {}, FileOptions{.compression = Compression::none}};
    const FileReport found =
        *run_job(make_plan(decode, {}, 0), {output, std::make_shared<OutputFile>()}, {}, input, *output).file;
    const bool was_wrapped = expected->input_bytes != input.size();
    return found.images == expected->images && same_size_and_checksum(found.samples.stats, expected->samples.stats) &&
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
  return same_size_and_checksum(found, outcome.last()->report.stats);
}

}  // namespace lzwd
