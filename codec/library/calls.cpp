// The public header's calls that take all of their input at once.
#include "codec/core/huge_pages.hpp"
#include "codec/files/core/memory_file.hpp"
#include "codec/files/file_run.hpp"
#include "codec/library/session.hpp"
#include "codec/threads/thread_pool.hpp"

namespace lzwd {
namespace {

template <class Sink>
void run_whole(Session& session, ByteView& input, const Checkpoint& checkpoint, Sink sink) {
  for (Step step{}; step.next != Step::Next::done;) {
    if (checkpoint) checkpoint();
    step = session.coder().step(input, true);
    sink(step.output);
  }
}

// Touching fresh pages takes longer than decoding does, so a result should be moved seldom, and lie in huge pages.
//
// The room is estimated from the bytes that have really been made, and never from a size that the data claims. It is at
// most so many times the input or the output so far, and pages that stay untouched take no memory.
void make_room(std::vector<std::uint8_t>& output, std::size_t needed, std::size_t input_read, std::size_t input_size) {
  constexpr std::size_t most_growth = 16;
  constexpr double margin = 2;  // Later data may expand further, and helpers read ahead of the output.
  const double share_read = static_cast<double>(input_read + 1) / static_cast<double>(input_size + 1);
  const double estimate = margin * static_cast<double>(needed) / share_read;
  const auto most = static_cast<double>(std::max(most_growth * needed, 6 * input_size));
  std::vector<std::uint8_t> larger;
  try {
    larger.reserve(static_cast<std::size_t>(std::min(estimate, most)));
  } catch (const std::bad_alloc&) {
    larger.reserve(needed + needed / 4);  // The address space is limited.
  }
  ask_for_huge_pages(larger.data(), larger.capacity());
  larger.assign(output.begin(), output.end());
  output.swap(larger);
}

std::vector<std::uint8_t> collect(Session& session, ByteView input, const Checkpoint& checkpoint) {
  constexpr std::size_t small_result = 128 * KiB;  // Up to this size, the vector's own growth wastes less.
  const std::size_t input_size = input.size();
  std::vector<std::uint8_t> output;
  run_whole(session, input, checkpoint, [&](ByteView chunk) {
    const std::size_t needed = output.size() + chunk.size();
    if (needed > output.capacity() && needed > small_result)
      make_room(output, needed, input_size - input.size(), input_size);
    output.insert(output.end(), chunk.begin(), chunk.end());
  });
  return output;
}

Result collect_with_report(Direction direction, ByteView input, const Options& options, const Checkpoint& checkpoint) {
  Session session(direction, options);
  std::vector<std::uint8_t> bytes = collect(session, input, checkpoint);
  return {std::move(bytes), session.report()};
}

void fill(Session& session, ByteView input, std::span<std::uint8_t> output, const Checkpoint& checkpoint) {
  std::size_t size = 0;
  run_whole(session, input, checkpoint, [&](ByteView chunk) {
    if (chunk.size() > output.size() - size) {
      throw Error(Error::Kind::too_large,
                  "The output is larger than the " + std::to_string(output.size()) + " bytes that were given for it.");
    }
    copy_bytes(chunk, output.data() + size);
    size += chunk.size();
  });
}

}  // namespace

std::vector<std::uint8_t> compress(ByteView input, const Options& options) {
  Session session(Direction::compress, options, false);
  return collect(session, input, {});
}

Result compress_with_report(ByteView input, const Options& options, const Checkpoint& checkpoint) {
  return collect_with_report(Direction::compress, input, options, checkpoint);
}

std::vector<std::uint8_t> decompress(ByteView input, const Options& options) {
  Session session(Direction::decompress, options, false);
  return collect(session, input, {});
}

Result decompress_with_report(ByteView input, const Options& options, const Checkpoint& checkpoint) {
  return collect_with_report(Direction::decompress, input, options, checkpoint);
}

std::size_t decompress_into(ByteView input, std::span<std::uint8_t> output, const Options& options) {
  Session session(Direction::decompress, options, false);
  fill(session, input, output, {});
  return session.stats().original_bytes;
}

Report decompress_into_with_report(ByteView input, std::span<std::uint8_t> output, const Options& options,
                                   const Checkpoint& checkpoint) {
  Session session(Direction::decompress, options);
  fill(session, input, output, checkpoint);
  return session.report();
}

std::vector<std::uint8_t> recompress(ByteView file, const FileOptions& options) {
  return recompress_with_report(file, options).bytes;
}

std::vector<std::uint8_t> recompress(ByteView file, const FileOptions& options, std::vector<Warning>& warnings) {
  Result result = recompress_with_report(file, options);
  warnings = std::move(result.report.warnings);
  return std::move(result.bytes);
}

Result recompress_with_report(ByteView file, const FileOptions& options, const Checkpoint& checkpoint) {
  const MemorySource source(file);
  MemoryStore result;
  const std::unique_ptr<Helpers> helpers = OwnHelpers::for_option(options.threads);
  FileRun run(source, result, options, {.decoder = {.helpers = helpers.get()}});
  while (run.step()) {
    if (checkpoint) checkpoint();
  }
  Report report = public_report(run.report().samples);
  report.images = run.report().images;
  report.images_copied = run.report().images_copied;
  return {std::move(result.bytes), std::move(report)};
}

}  // namespace lzwd
