#include "codec/library/session.hpp"

#include "codec/threads/thread_pool.hpp"

namespace lzwd {

Report public_report(StreamReport report) {
  FormatDetails& details = report.details;
  Report made;
  made.format = report.format;
  made.stats = report.stats;
  made.warnings = std::move(details.warnings);
  if (report.fault) made.skipped_fault.emplace(report.fault->kind, report.fault->message.worded(in_library_words));
  made.dictionary_size = details.dictionary_size;
  made.dictionary_capacity = details.dictionary_capacity;
  made.dictionary_resets = details.dictionary_resets;
  made.codes = details.codes;
  made.matches = details.matches;
  made.literals = details.literals;
  made.end_code = details.end_code;
  made.trailing_bytes = details.trailing_bytes;
  return made;
}

Session::Session(Direction direction, const Options& options, bool reports)
    : helpers_(OwnHelpers::for_option(options.threads)) {
  if (direction == Direction::compress) {
    // libzstd gets no threads of its own, since it writes other bytes with them than without.
    coder_ = &compressor_.emplace(options, EncoderContext{.helpers = helpers_.get()});
  } else {
    coder_ = &decompressor_.emplace(
        options, DecoderContext{.helpers = helpers_.get(), .skips_crc32 = !reports, .gives_all_before_fault = true});
  }
}

Report Session::report() const {
  return public_report(compressor_ ? compressor_->report() : decompressor_->report());
}

}  // namespace lzwd
