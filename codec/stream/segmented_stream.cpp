#include "codec/stream/segmented_stream.hpp"

#include "codec/core/stats.hpp"
#include "codec/stream/detect.hpp"

namespace lzwd {

SegmentedStream::SegmentedStream(const Options& options, const EncoderContext& context)
    : format_(target_of(options).format) {
  validate(options, Direction::compress);
  plan_ = info_of(format_).plan(options, context);
  framer_ = plan_.make_framer();
  room_ = plan_.segment_size;
}

ByteView SegmentedStream::next_part(ByteView input, std::size_t most) {
  if (observed_ == 0) {
    observed_ = std::min<std::uint64_t>({input.size(), room_, most});
    ByteView plain = input.first(observed_);
    framer_->observe(plain);  // This refuses input that cannot be encoded.
    count_original(stats_, plain);
    head_.fill_from(plain, detection_bytes);
  }
  return input.first(observed_);
}

bool SegmentedStream::take(ByteView& input, std::size_t count) {
  assert(count <= observed_);
  take_front(input, count);
  observed_ -= count;
  room_ -= count;
  if (room_ != 0) return false;
  room_ = plan_.segment_size;
  return true;
}

ByteView SegmentedStream::begin_segment() {
  scratch_.clear();
  framer_->begin_segment(scratch_);
  return counted(scratch_.view());
}

ByteView SegmentedStream::relay(ByteView chunk) {
  return counted(framer_->relay(chunk, scratch_));
}

ByteView SegmentedStream::finish() {
  scratch_.clear();
  framer_->finish(stats_, scratch_);
  return counted(scratch_.view());
}

StreamReport SegmentedStream::report() const {
  StreamReport report{format_, stats_, framer_->details()};
  if (is_whole_file(format_, head_.view())) report.details.warnings.push_back(Warning::whole_file);
  return report;
}

ByteView SegmentedStream::counted(ByteView output) {
  stats_.compressed_bytes += output.size();
  return output;
}

}  // namespace lzwd
