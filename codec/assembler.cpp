#include "codec/assembler.hpp"

#include "codec/core/tally.hpp"

namespace lzwd {

Assembler::Assembler(const Options& options) : format_(target_of(options).format), max_output_(options.max_output) {
  validate(options, Direction::compress);
  plan_ = info_of(format_).plan(options);
  framer_ = plan_.make_framer();
}

void Assembler::observe(ByteView plain) {
  framer_->observe(plain);
  tally_original(stats_, plain);
}

ByteView Assembler::begin_segment() {
  scratch_.clear();
  framer_->begin_segment(scratch_);
  return counted(scratch_.view());
}

ByteView Assembler::relay(ByteView piece) {
  return counted(framer_->relay(piece, scratch_));
}

ByteView Assembler::finish() {
  scratch_.clear();
  framer_->finish(scratch_);
  return counted(scratch_.view());
}

ByteView Assembler::counted(ByteView output) {
  stats_.compressed_bytes += output.size();
  check_output_limit(stats_.compressed_bytes, max_output_);
  return output;
}

}  // namespace lzwd
