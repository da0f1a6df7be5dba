#include "codec/stream/segmented_stream.hpp"

#include "codec/core/stats.hpp"

namespace lzwd {

SegmentedStream::SegmentedStream(const Options& options)
    : format_(target_of(options).format), max_output_(options.max_output) {
  validate(options, Direction::compress);
  plan_ = info_of(format_).plan(options);
  framer_ = plan_.make_framer();
}

void SegmentedStream::observe(ByteView plain) {
  framer_->observe(plain);
  count_original(stats_, plain);
}

ByteView SegmentedStream::begin_segment() {
  scratch_.clear();
  framer_->begin_segment(scratch_);
  return counted(scratch_.view());
}

ByteView SegmentedStream::relay(ByteView piece) {
  return counted(framer_->relay(piece, scratch_));
}

ByteView SegmentedStream::finish() {
  scratch_.clear();
  framer_->finish(scratch_);
  return counted(scratch_.view());
}

ByteView SegmentedStream::counted(ByteView output) {
  stats_.compressed_bytes += output.size();
  check_output_limit(stats_.compressed_bytes, max_output_);
  return output;
}

}  // namespace lzwd
