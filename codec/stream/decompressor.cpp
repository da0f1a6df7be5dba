#include "codec/stream/decompressor.hpp"

#include "codec/core/stats.hpp"
#include "codec/stream/detect.hpp"

namespace lzwd {

Decompressor::Decompressor(const Options& options, Context context) : options_(options), context_(std::move(context)) {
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
  const std::size_t offered = input.size();
  Step step{{}, Step::Next::needs_input};
  if (decoder_ || choose_decoder(input, last)) step = decode(input, last);
  stats_.compressed_bytes += offered - input.size();
  count_original(stats_, step.output);
  check_expectations(step.next == Step::Next::done);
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

// Formats may share their skippable frames, so what follows those tells which this is.
bool Decompressor::choose_decoder(ByteView& input, bool last) {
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
    if (format_ == nullptr) throw wrong_format(options_.format, unread_head_);
  } else if (const FormatInfo* found = detect(unread_head_);
             !options_.format && found != nullptr && found->skippable != nullptr) {
    format_ = found;
  }
  decoder_ = format_->make_decoder({options_, skipped_, context_});
  return true;
}

Step Decompressor::decode(ByteView& input, bool last) {
  try {
    if (unread_head_.empty()) return decoder_->step(input, last);
    return {decoder_->step(unread_head_, false).output, Step::Next::call_again};
  } catch (const Error&) {
    if (format_->magics.empty() && is_other_data(head_.view())) throw wrong_format(options_.format, head_.view());
    throw;
  }
}

void Decompressor::check_expectations(bool done) const {
  if (done || stats_.original_bytes > options_.size.value_or(UINT64_MAX)) check_expected(options_, stats_);
  check_output_limit(stats_.original_bytes, options_.max_output);
}

}  // namespace lzwd
