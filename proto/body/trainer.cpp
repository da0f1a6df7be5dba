#include "proto/body/trainer.hpp"

#include "codec/core/stats.hpp"
#include "codec/stream/compressor.hpp"
#include "proto/common/problem.hpp"
#include "proto/common/text.hpp"

namespace lzwd {
namespace {

constexpr std::size_t held_out_every = 10;
constexpr std::size_t trainer_tables = 20 * MiB;

}  // namespace

// A buffer that grows holds its old and new self for a moment.
std::size_t Trainer::memory(std::uint64_t body_bytes) {
  const std::size_t bytes = std::min<std::uint64_t>(body_bytes, max_bytes);
  return trainer_tables + bytes * 5 / 2 + 24 * std::min(bytes / 2, max_samples);
}

void Trainer::add_sample(ByteView sample) {
  count_bytes(sample.size());
  if (!sample.empty()) keep(sample);
}

Step Trainer::step(ByteView& input, bool last) {
  count_bytes(input.size());
  while (!input.empty()) {
    line_.append(take_front(input, as_text(input).find('\n')));
    if (!take_front(input, 1).empty()) end_line();
  }
  if (!last) return {{}, Step::Next::needs_input};
  end_line();
  train();
  return {dictionary_.view(), Step::Next::done};
}

void Trainer::count_bytes(std::size_t more) {
  bytes_ += more;
  if (bytes_ > max_bytes)
    throw Problem(Problem::too_large, "Training takes up to 32 MiB of samples. A few thousand are enough.");
}

void Trainer::end_line() {
  std::string_view line = as_text(line_.view());
  if (training_.samples == 0) line = without_byte_order_mark(line);
  if (line.ends_with('\r')) line.remove_suffix(1);
  if (!trimmed(line).empty()) keep(as_bytes(line));
  line_.clear();
}

void Trainer::keep(ByteView sample) {
  if (++training_.samples > max_samples)
    throw Problem(Problem::too_large, "Training takes up to 500,000 samples. A few thousand are enough.");
  Samples& part = training_.samples % held_out_every == 0 ? held_out_ : taught_;
  part.bytes.append(sample);
  part.sizes.push_back(sample.size());
}

void Trainer::train() {
  const FormatInfo& format = info_of(Format::zstd);
  const std::string count = std::to_string(training_.samples);
  if (training_.samples < min_samples) {
    throw Problem(Problem::too_few_samples, "Training needs at least " + std::to_string(min_samples) +
                                                " samples, and there are " + count +
                                                ". Give one a line; a thousand or more do best.");
  }
  dictionary_ = format.train_dictionary(taught_.bytes.view(), taught_.sizes, max_size_);
  const SharedDictionary trained = format.load_dictionary("", Buffer(dictionary_.view()), {});
  if (!trained) {
    throw Problem(
        Problem::too_few_samples,
        "The " + count + " samples hold too little to learn from. 100 different ones of 50 bytes or more will do.");
  }
  training_.dictionary_id = trained->id;
  training_.held_out = held_out_.sizes.size();
  training_.with_dictionary = compress_held_out(trained);
  training_.bytes_without_dictionary = compress_held_out(nullptr).stats.compressed_bytes;
}

// One frame for each, as a sidecar's messages go.
StreamReport Trainer::compress_held_out(const SharedDictionary& dictionary) const {
  StreamReport report{Format::zstd, {}, {}};
  ByteView rest = held_out_.bytes.view();
  for (const std::size_t size : held_out_.sizes) {
    Compressor compressor({Format::zstd}, {.dictionary = dictionary});
    drain(compressor, take_front(rest, size), true, [](ByteView) {});
    append_stats(report.stats, compressor.stats());
    report.details = compressor.details();
  }
  return report;
}

}  // namespace lzwd
