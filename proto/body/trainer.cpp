#include "proto/body/trainer.hpp"

#include "codec/core/stats.hpp"
#include "codec/stream/compressor.hpp"
#include "codec/stream/decompressor.hpp"
#include "codec/stream/detect.hpp"
#include "proto/common/problem.hpp"
#include "proto/common/text.hpp"

namespace lzwd {
namespace {

constexpr std::size_t trainer_tables = 20 * MiB;

// A buffer that grows holds its old and new self for a moment.
std::size_t memory_for(std::uint64_t sample_bytes) {
  const std::size_t bytes = std::min<std::uint64_t>(sample_bytes, SampleSet::max_bytes);
  return trainer_tables + 3 * Trainer::max_sample_bytes + bytes * 5 / 2 +
         30 * std::min(bytes / 2, SampleSet::max_samples);
}

// Text has tabs, and a log may have the escape that starts a colour.
bool is_binary(std::uint8_t byte) {
  return byte < ' ' && byte != '\t' && byte != '\r' && byte != 0x1B;
}

}  // namespace

Trainer::Trainer(const CodecRequest& request, std::function<std::size_t()> file_number, MemoryClaim claim)
    : request_(request), file_number_(std::move(file_number)), claim_(std::move(claim)) {}

std::size_t Trainer::forecast(ByteView start, std::uint64_t most_bytes) {
  if (detect(start) == nullptr || !looks_compressed(start)) return memory_for(most_bytes);
  return memory_for(std::min<std::uint64_t>(most_bytes, SampleSet::max_bytes) * 20) + Decompressor::memory({}, start);
}

Step Trainer::step(ByteView& input, bool last) {
  if (!input.empty() && file_ != file_number_()) {
    if (file_ != 0 && !request_.always_lines && by_lines_) {
      by_lines_ = false;
      samples_ = {};
    }
    if (file_ != 0) end_file();
    head_.clear();
    file_ = file_number_();
  }
  if (!decoder_) {
    const bool has_head = head_.fill_from(input, detection_bytes);
    if (has_head && file_ != 0) open_file();
  }
  if (decoder_) {
    const Step step = decoder_->step(input, false);
    take(step.output);
    if (claim_) claim_(memory_for(samples_.bytes()) + decoder_memory_);
    if (step.next == Step::Next::call_again) return {{}, Step::Next::call_again};
  }
  if (!last) return {{}, Step::Next::needs_input};
  end_file();
  train();
  return {dictionary_.view(), Step::Next::done};
}

void Trainer::open_file() {
  if (looks_compressed(head_.view()) && detect(head_.view()) != nullptr) {
    const MemoryClaim claim = [this](std::size_t bytes) {
      decoder_memory_ = std::max(decoder_memory_, bytes);
      if (claim_) claim_(memory_for(samples_.bytes()) + decoder_memory_);
    };
    decoder_ = std::make_unique<Decompressor>(Options{.max_output = request_.max_output}, DecoderContext{claim});
  } else {
    decoder_ = std::make_unique<PassThrough>();
  }
  drain(*decoder_, head_.view(), false, [this](ByteView bytes) { take(bytes); });
}

void Trainer::end_file() {
  if (!decoder_) open_file();
  drain(*decoder_, {}, true, [this](ByteView bytes) { take(bytes); });
  decoder_.reset();
  if (by_lines_ && looks_compressed(whole_.view()) && detect(whole_.view()) == nullptr)
    throw Problem(Problem::wrong_format, "The data is " + describe_data(whole_.view()) + ".");
  if (by_lines_) end_line();
  if (!by_lines_ && !whole_.empty()) samples_.add(whole_.view());
  whole_.clear();
}

void Trainer::take(ByteView bytes) {
  ByteView front = bytes;
  whole_.fill_from(front, max_sample_bytes);
  while (by_lines_ && !bytes.empty()) {
    ByteView part = take_front(bytes, as_text(bytes).find('\n'));
    line_.fill_from(part, max_sample_bytes);
    const ByteView line_end = take_front(bytes, 1);
    if (!line_end.empty()) end_line();
  }
}

void Trainer::end_line() {
  std::string_view line = without_byte_order_mark(as_text(line_.view()));
  if (line.ends_with('\r')) line.remove_suffix(1);
  if (!trimmed(line).empty()) {
    samples_.add(as_bytes(line));
    ++lines_;
    if (std::ranges::any_of(as_bytes(line), is_binary)) ++binary_lines_;
    // In a document that is laid out over many lines, most are indented or end in the middle of a list.
    const bool is_indented = line[0] == ' ' || line[0] == '\t';
    if (is_indented || line.ends_with('{') || line.ends_with("\",")) ++indented_lines_;
  }
  line_.clear();
}

void Trainer::train() {
  const FormatInfo& format = info_of(Format::zstd);
  training_.samples = samples_.count();
  const std::string count = std::to_string(training_.samples);
  if (training_.samples < min_samples) {
    throw Problem(Problem::too_few_samples, "Training needs at least " + std::to_string(min_samples) +
                                                " samples, and there are " + count +
                                                ". Give one a line, or one a file; a thousand or more do best.");
  }
  dictionary_ =
      format.train_dictionary(samples_.taught().bytes.view(), samples_.taught().sizes, request_.dictionary_size);
  const SharedDictionary trained =
      format.load_dictionary("", Buffer(dictionary_.view()), std::make_shared<TableCache>(SIZE_MAX));
  if (!trained) {
    throw Problem(
        Problem::too_few_samples,
        "The " + count + " samples hold too little to learn from. 100 different ones of 50 bytes or more will do.");
  }
  training_.dictionary_id = trained->id;
  training_.held_out = samples_.held_out().sizes.size();
  training_.with_dictionary = compress_held_out(trained);
  training_.bytes_without_dictionary = compress_held_out(nullptr).stats.compressed_bytes;
}

void Trainer::add_to(Outcome& outcome) const {
  outcome.training = training_;
  if (by_lines_ && (binary_lines_ > lines_ / 10 || indented_lines_ > lines_ / 2))
    outcome.other_warnings.push_back(Warning::not_lines);
}

// One frame for each, as a sidecar's messages go.
StreamReport Trainer::compress_held_out(const SharedDictionary& dictionary) const {
  StreamReport report{Format::zstd, {}, {}};
  ByteView rest = samples_.held_out().bytes.view();
  for (const std::size_t size : samples_.held_out().sizes) {
    Compressor compressor({Format::zstd}, {.dictionary = dictionary});
    drain(compressor, take_front(rest, size), true, [](ByteView) {});
    append_stats(report.stats, compressor.stats());
    report.details = compressor.details();
  }
  return report;
}

}  // namespace lzwd
