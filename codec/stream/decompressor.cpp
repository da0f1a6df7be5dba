#include "codec/stream/decompressor.hpp"

#include "codec/core/stats.hpp"
#include "codec/stream/detect.hpp"

namespace lzwd {
namespace {

constexpr std::size_t bytes_for_advice = 64 * KiB;

bool is_fault_in_data(Error::Kind kind) {
  using enum Error::Kind;
  return kind == corrupt || kind == truncated || kind == size_mismatch || kind == checksum_mismatch;
}

}  // namespace

Decompressor::Decompressor(const Options& options, DecoderContext context)
    : options_(options), context_(std::move(context)) {
  validate(options, Direction::decompress);
}

std::size_t Decompressor::memory(const Options& options, ByteView head) {
  if (const FormatInfo* format = options.format ? &info_of(*options.format) : detect(head)) {
    return format->decoder_memory(head);
  }
  std::size_t most = 0;
  for (const FormatInfo& format : all_formats()) most = std::max(most, format.decoder_memory({}));
  return most;
}

Step Decompressor::step(ByteView& input, bool last) {
  if (is_past_limit_) fail_past_limit();
  ByteView offered = input;
  const auto count_input = [&] {
    ByteView taken = take_front(offered, offered.size() - input.size());
    stats_.compressed_bytes += taken.size();
    if (judge_) judge_->see_input(taken);
    start_.fill_from(taken, phase_ == Phase::detecting ? detection_bytes : start_wanted_);
  };
  Step step{{}, Step::Next::needs_input};
  try {
    if (phase_ == Phase::detecting) choose_decoder(input, last);
    if (phase_ == Phase::decoding) step = decode(input, last);
  } catch (const Error& error) {
    count_input();
    return meet_fault(error);
  }
  if (phase_ == Phase::diagnosing) take_front(input, start_wanted_ - std::min(start_wanted_, start_.size()));
  count_input();
  if (phase_ == Phase::diagnosing && (last || start_.size() >= start_wanted_)) diagnose();
  if (phase_ == Phase::skipping) {
    stats_.compressed_bytes += std::exchange(input, {}).size();
    step.next = next_after(input, last);
  }
  if (step.next == Step::Next::done) check_end();
  return step;
}

// True if `head_` opens a skippable frame of a format that the data may have.
bool Decompressor::begin_skipping() {
  for (const FormatInfo& format : all_formats()) {
    if (format.skippable == nullptr || options_.format.value_or(format.format) != format.format) continue;
    if (const std::optional<std::uint64_t> size = format.skippable(head_.view())) {
      skip_due_ = *size;
      skipped_ += head_.size() + *size;
      format_ = &format;
      return true;
    }
  }
  return false;
}

// Formats may share their skippable frames, so what follows those tells which this is. False if it needs more input.
bool Decompressor::gather_head(ByteView& input, bool last) {
  for (;; head_.clear()) {
    skip_due_ -= take_front(input, skip_due_).size();
    if (!head_.fill_from(input, detection_bytes) && !last) return false;
    if (head_.size() < detection_bytes || !begin_skipping()) break;
  }
  if (skip_due_ != 0)
    fail_at(Error::Kind::truncated, "LZ4 or zstd", skipped_ - skip_due_, "it ends in a skippable frame");
  unread_head_ = head_.view();
  if (skipped_ == 0) {
    format_ = choose_format(options_.format, unread_head_);
  } else if (const FormatInfo* found = detect(unread_head_);
             !options_.format && found != nullptr && found->skippable != nullptr) {
    format_ = found;
  }
  return true;
}

void Decompressor::choose_decoder(ByteView& input, bool last) {
  // The first input usually shows the format, and then need not be copied.
  if (head_.empty() && skipped_ == 0 && input.size() >= detection_bytes)
    format_ = choose_format(options_.format, input.first(detection_bytes));
  if ((format_ == nullptr || skipped_ != 0) && !gather_head(input, last)) return;
  if (format_ == nullptr || format_->weak_magic) start_wanted_ = description_bytes;
  if (format_ != nullptr && format_->advise != nullptr) start_wanted_ = bytes_for_advice;
  phase_ = format_ != nullptr ? Phase::decoding : Phase::diagnosing;
  if (format_ == nullptr) return;
  decoder_ = format_->make_decoder({options_, skipped_, context_});
  // The other formats mark their own end, and a checksum from the caller says more than the content can.
  if (options_.verify && format_->format == Format::z && !options_.crc32) judge_.emplace();
}

Step Decompressor::decode(ByteView& input, bool last) {
  Step step = unread_head_.empty() ? decoder_->step(input, last)
                                   : Step{decoder_->step(unread_head_, false).output, Step::Next::call_again};
  // The output's first bytes are needed in any case, to tell whether it is still compressed.
  if (context_.discards_output && !judge_ && output_head_.size() == detection_bytes)
    append_stats(stats_, decoder_->take_omitted_output(needs_crc32()));
  step.output = accept(cut_at_limit(step.output), decoder_->output_crc32());
  if (is_past_limit_) return {step.output, Step::Next::call_again};
  if (!decoder_->can_fail() && !options_.size && !options_.crc32) start_wanted_ = 0;
  if (!options_.recover && stats_.original_bytes > options_.size.value_or(UINT64_MAX)) check_expected(options_, stats_);
  if (options_.crc32 == stats_.crc32 && options_.size.value_or(stats_.original_bytes) == stats_.original_bytes &&
      !complete_at_) {
    complete_at_ = decoder_->member_end();
  }
  return step;
}

ByteView Decompressor::accept(ByteView output, std::optional<std::uint32_t> crc32) {
  if (complete_at_) {
    surplus_ += output.size();
    output = {};
  }
  stats_.original_bytes += output.size();
  if (needs_crc32()) stats_.crc32 = crc32 && !output.empty() ? *crc32 : update_crc32(stats_.crc32, output);
  check_output_limit(stats_.original_bytes + surplus_, options_.max_output);
  if (judge_) judge_->see_output(output);
  ByteView front = output;
  output_head_.fill_from(front, detection_bytes);
  return output;
}

// Where a step ends depends on the helpers. So the output goes on to exactly the limit, and the next step fails.
ByteView Decompressor::cut_at_limit(ByteView output) {
  if (!context_.gives_all_before_fault || complete_at_) return output;
  const std::uint64_t size = options_.recover ? UINT64_MAX : options_.size.value_or(UINT64_MAX);
  const std::uint64_t limit = std::min(options_.max_output, size);
  const ByteView allowed = take_front(output, limit - std::min(limit, stats_.original_bytes));
  is_past_limit_ = !output.empty();
  return allowed;
}

void Decompressor::fail_past_limit() const {
  check_output_limit(stats_.original_bytes + 1, options_.max_output);
  throw_with_advice({Error::Kind::size_mismatch, longer_than_expected(options_.size.value_or(0))});
}

Step Decompressor::meet_fault(const Error& error) {
  if (!is_fault_in_data(error.kind())) throw AdvisedError(error.kind(), message_of(error));
  if (complete_at_) {
    has_tail_ = true;
    phase_ = Phase::skipping;
    return {{}, Step::Next::call_again};
  }
  fault_ = {error.kind(), message_of(error)};
  phase_ = Phase::diagnosing;
  // Where a step begins depends on the helpers. So output that has begun goes on to the fault, which does not.
  const bool has_begun = stats_.original_bytes != 0 || context_.gives_all_before_fault;
  const bool gives_rest = options_.recover || (has_begun && decoder_ && format_->shares_decoding);
  return {gives_rest && decoder_ ? accept(cut_at_limit(decoder_->partial_output())) : ByteView(),
          Step::Next::call_again};
}

void Decompressor::diagnose() {
  const ByteView start = start_.view();
  const bool unsure = format_ != nullptr && (format_->magics.empty() || format_->weak_magic);
  if (format_ == nullptr || (unsure && is_other_data(start, *format_, options_.format.has_value()))) {
    throw_with_advice({Error::Kind::wrong_format, wrong_format_message(options_.format, start)});
  }
  if (!options_.recover) throw_with_advice(*fault_);
  phase_ = Phase::skipping;
}

void Decompressor::check_end() try {
  if (fault_) return;
  if (surplus_ != 0 && !has_tail_) {
    throw AdvisedError(Error::Kind::checksum_mismatch, "The output goes on past the part that has " +
                                                           option_term("crc32", crc_in_hex(stats_.crc32)) +
                                                           ", in further members.");
  }
  check_expected(options_, stats_);
} catch (const Error& error) {
  fault_ = {error.kind(), message_of(error)};
  if (!options_.recover) throw_with_advice(*fault_);
}

void Decompressor::throw_with_advice(const Fault& fault) const {
  if (!is_fault_in_data(fault.kind)) throw AdvisedError(fault.kind, fault.message);
  const Message advice = format_->advise != nullptr ? format_->advise(options_, start_.view()) : Message();
  throw AdvisedError(fault.kind, fault.message + (advice.empty() ? "" : " ") + advice + " With " +
                                     option_term("recover", "true") + " you get all that can be decoded.");
}

void Decompressor::add_verdict(FormatDetails& details) const {
  const ContentJudge::Verdict verdict = judge_->verdict();
  std::vector<Warning>& warnings = details.warnings;
  if (verdict.is_whole_blocks) std::erase(warnings, Warning::zero_padding);
  if (verdict.has_hole) warnings.push_back(Warning::maybe_damaged);
  if (options_.size) return;  // The caller knows where it ends.
  details.why_cut = verdict.why_cut;
  details.lacks_proof = !verdict.is_vouched_for;
  if (!verdict.why_cut.empty() && std::ranges::count(warnings, Warning::maybe_cut) == 0)
    warnings.push_back(Warning::maybe_cut);
}

StreamReport Decompressor::report() const {
  StreamReport report{format_ != nullptr ? format_->format : Format::z, stats_,
                      decoder_ ? decoder_->details() : FormatDetails{}, fault_};
  std::vector<Warning>& warnings = report.details.warnings;
  if (has_tail_) {
    warnings = {Warning::trailing_data};
    report.details.trailing_bytes = stats_.compressed_bytes - *complete_at_;
  }
  // How far a decoder had read when it failed is no fact about the data.
  if (fault_) {
    report.details.trailing_bytes.reset();
    if (report.details.end_code) warnings.clear();
  }
  if (judge_ && !fault_) add_verdict(report.details);
  if (looks_compressed(output_head_.view())) warnings.push_back(Warning::still_compressed);
  if (fault_) warnings.push_back(Warning::incomplete);
  return report;
}

}  // namespace lzwd
