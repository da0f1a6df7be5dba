#include "server/cli/work/file_runner.hpp"

#include <thread>

#include "codec/core/huge_pages.hpp"
#include "codec/core/stats.hpp"
#include "codec/files/file_run.hpp"
#include "codec/files/whole_file.hpp"
#include "codec/stream/decompressor.hpp"
#include "codec/stream/detect.hpp"
#include "proto/body/body_run.hpp"
#include "server/cli/work/chunk_writer.hpp"
#include "server/cli/work/temporary_store.hpp"
#include "server/cli/work/terminal.hpp"
#include "server/system/process.hpp"

namespace lzwd {
namespace {

// How much of a small file is read at once. The fresh pages of a larger buffer would cost more than the reads it saves.
constexpr std::size_t small_chunk = 64 * KiB;
// Up to these sizes, starting a thread costs more than it gains. An image's strips are quick to share out.
constexpr std::uint64_t max_small_stream = 1 * MiB;
constexpr std::uint64_t max_small_image = 32 * KiB;
constexpr std::size_t memory_for_dictionary_tables = 128 * MiB;

// Reads enough to tell the format, and what else has come. A pipe's next bytes may be long in coming.
Buffer read_head(InputFile& input) {
  Buffer head;
  const std::size_t most = input.is_regular() ? small_chunk : chunk_bytes;
  while (!input.has_ended() && head.size() < most && (head.size() < detection_bytes || input.is_flowing()))
    input.read_some(head, most);
  return head;
}

// Whether the codec leaves the other cores idle. Where it does not, a helper that writes only gets in its way.
bool takes_one_thread(const CodecRequest& request, ByteView head) {
  const FormatInfo* const format = detect(head);
  return !request.encode && format != nullptr && !format->shares_decoding;
}

// A small .Z file touches only the start of its table. The allocator writes a header after that table's far end, which
// would have the kernel clear a second huge page, at a tenth of the whole command's time.
std::size_t most_touched(const CodecRequest& request, ByteView head, bool is_large) {
  const FormatInfo* const format = detect(head);
  const bool only_decodes_z = !request.encode && format != nullptr && format->format == Format::z;
  return only_decodes_z && !is_large ? huge_page_bytes : SIZE_MAX;
}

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
  output.append(chunk.view());
  while (!input.has_ended()) {
    chunk.clear();
    input.read_some(chunk, chunk_bytes);
    output.append(chunk.view());
  }
  return {.decoded = CodecResult{}};
}

}  // namespace

FileRunner::FileRunner(const Command& command, OutputFolders& folders, MachineShare& machine,
                       std::atomic<std::uint64_t>& progress) try
    : command_(command),
      folders_(folders),
      machine_(machine),
      progress_(progress),
      spool_folder_{temporary_folder(), UINT64_MAX},
      dictionaries_(command.dictionary_dir, {memory_for_dictionary_tables},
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
  InputFile input(place, progress_);
  Delivery delivery(command_, task, place, input, folders_);
  const std::shared_ptr<OutputFile> output = delivery.open();
  FileResult result{transform(input, *output)};
  output->write(0, as_bytes(result.outcome.revised_head));
  result.input_bytes = input.is_regular() ? input.size() : input.bytes_read();
  result.output_bytes = result.outcome.output_bytes();
  const auto [of_input, of_result] = command_.json ? digests_of(input, *output, result.outcome) : Digests{};
  delivery.finish(*output, result, [&] { return holds_same_data(input, *output, result.outcome); });
  result.digest = result.is_written() && of_result ? of_result : of_input;
  result.outcome.elapsed = std::chrono::steady_clock::now() - start;
  return result;
}

Outcome FileRunner::transform(InputFile& input, OutputFile& output) {
  Buffer head = read_head(input);
  if (command_.only_detected && (!looks_compressed(head.view()) || detect(head.view()) == nullptr))
    return copy_plain(command_, std::move(head), input, output);

  std::uint64_t size = input.is_regular() ? input.size() : UINT64_MAX;
  if (input.has_ended()) size = head.size();
  const bool is_large = size > max_small_stream;
  EncoderContext allowed = is_large && request_.encode ? machine_.for_large_encoder() : for_small_encoder();
  allowed.can_revise_head = output.new_file() != nullptr;
  if (input.is_regular()) allowed.input_size = input.size();
  Plan plan = make_plan(request_, head.view(), size, allowed);
  MachineShare::check_memory(plan.memory);
  prepare_heap_for(size, most_touched(request_, head.view(), is_large));

  if (!plan.request.rewrite || !input.is_regular())
    return run_stream(std::move(plan), std::move(head), input, output, is_large);
  progress_ -= head.size();  // It is read again.
  return {.file = run_whole_file(plan.request, input, output)};
}

Outcome FileRunner::run_stream(Plan plan, Buffer chunk, InputFile& input, OutputFile& output, bool is_large) {
  FileHelpers helpers(machine_, &input);
  DecoderContext context{.helpers = is_large ? &helpers : nullptr,
                         .discards_output = output.discards(),
                         .skips_crc32 = !command_.json && !command_.remove && !command_.against,
                         .gives_all_before_fault = is_large};
  if (!command_.dictionary_dir.empty()) {
    context.find_dictionary = [this](std::uint32_t id) {
      return once_settled([&] { return dictionaries_.with_id(id); });
    };
  }
  std::size_t memory = plan.memory;
  BodyRun run(std::move(plan), std::move(context), [&memory](std::size_t more) {
    memory += more;
    MachineShare::check_memory(memory);
  });

  // A whole file cannot be read in order, so one that comes from a pipe or in a JSON document is held first.
  TemporaryStore whole_file(spool_folder_);
  std::optional<ChunkWriter> chunks;
  if (is_large && output.is_on_disk())
    chunks.emplace(output, takes_one_thread(request_, chunk.view()) ? &helpers : nullptr);
  const auto write = [&](ByteView bytes) {
    if (run.request().rewrite) {
      whole_file.append(bytes);
    } else if (chunks) {
      chunks->write(bytes);
    } else {
      output.append(bytes);
    }
  };
  const auto flush = [&chunks] {
    if (chunks) chunks->flush();
  };
  try {
    while (true) {
      drain(run, chunk.view(), input.has_ended(), write);
      if (input.has_ended()) break;
      if (!input.is_flowing()) flush();
      chunk.clear();
      input.read_some(chunk, is_large ? chunk_bytes : small_chunk);
    }
  } catch (const Error&) {
    flush();  // Standard output gets all that came before the fault.
    throw;
  }
  flush();
  if (!run.request().rewrite) return run.outcome();
  return {.file = run_whole_file(run.request(), whole_file, output)};
}

FileReport FileRunner::run_whole_file(const CodecRequest& request, const Source& file, OutputFile& output) {
  FileHelpers helpers(machine_, nullptr);
  const bool is_large = file.size() > max_small_image;
  const FileContext context{.decoder = {.claim = MachineShare::check_memory, .helpers = is_large ? &helpers : nullptr},
                            .encoder = is_large ? machine_.for_large_encoder() : for_small_encoder(),
                            .avoids_misreading = request.avoids_misreading};
  // A TIFF file is not written in order, so a pipe gets it only once it is whole.
  TemporaryStore held(spool_folder_);
  Store& result = output.is_stream() ? static_cast<Store&>(held) : output;
  FileReport report = FileRun(file, result, *request.rewrite, context).run_to_end();
  if (request.decode) check_expected(*request.decode, report.samples.stats);
  SourceRange(held, 0, held.size()).read_all([&output](ByteView bytes) { output.append(bytes); });
  return report;
}

FileReport FileRunner::decode_images(const Source& file) {
  OutputFile nowhere;
  return run_whole_file({.rewrite = FileOptions{.compression = Compression::none}}, file, nowhere);
}

// Reads the result back, decodes it, and compares that with what the input held.
bool FileRunner::holds_same_data(const InputFile& input, const OutputFile& output, const Outcome& outcome) {
  if (const std::optional<FileReport>& expected = outcome.file) {
    const FileReport found = decode_images(output);
    const bool was_wrapped = expected->input_bytes != input.size();
    return found.images == expected->images && same_content(found.samples.stats, expected->samples.stats) &&
           (was_wrapped || same_apart_from_samples(input, output, *expected));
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
  SourceRange(output, 0, output.size()).read_all([&](ByteView chunk) { drain(*decoder, chunk, false, count); });
  drain(*decoder, {}, true, count);
  return same_content(found, outcome.last()->report.stats);
}

}  // namespace lzwd
