#include "codec/lz77/encoder.hpp"

#include <array>

#include "codec/lz77/greedy_matcher.hpp"

namespace lzwd::lz77 {

std::size_t Encoder::memory(bool best) {
  return 2 * block_bound(block_size_of(block_size_id(best))) + (best ? OptimalMatcher::memory : 0);
}

bool Encoder::encode_block(ByteView block, bool /*final_block*/, Buffer& out) {
  if (block.empty()) return true;
  // Nothing is committed until the block is done, so each step of the work finds the same memory here.
  constexpr std::size_t size_field = sizeof(std::uint32_t);
  std::uint8_t* const data = out.prepare(size_field + block_bound(block.size()) + SequenceWriter::slack) + size_field;
  if (!optimal_) writer_ = {.out = data};
  if (best_) {
    if (!optimal_) optimal_ = std::make_unique<OptimalMatcher>(block.size(), limits_);
    if (!optimal_->advance(block, writer_)) return false;
    optimal_.reset();
  } else {
    match_greedily(block, limits_, writer_);
  }

  const bool stored = static_cast<std::size_t>(writer_.out - data) >= block.size();
  if (stored) writer_ = {.out = copy_bytes(block, data), .literals = block.size()};
  const auto size = static_cast<std::uint32_t>(writer_.out - data);
  store(data - size_field, stored ? size | stored_block_flag : size);
  out.commit(size_field + size);
  matches_ += writer_.matches;
  literals_ += writer_.literals;
  return true;
}

void FrameWriter::observe(ByteView plain) {
  checksum_.add(plain);
}

void FrameWriter::begin_segment(Buffer& out) {
  if (started_) return;
  started_ = true;
  const std::array<std::uint8_t, 2> descriptor{flag::version_1 | flag::independent_blocks | flag::content_checksum,
                                               static_cast<std::uint8_t>(block_size_id(best_) << 4)};
  out.append_value(frame_magic);
  out.append(descriptor);
  out.append_value(descriptor_checksum(descriptor));
}

void FrameWriter::end_segment(const SegmentEnd& end) {
  details_.matches = details_.matches.value_or(0) + end.details.matches.value_or(0);
  details_.literals = details_.literals.value_or(0) + end.details.literals.value_or(0);
}

void FrameWriter::finish(const Stats& stats, Buffer& out) {
  out.append_value(std::uint32_t{0});
  out.append_value(checksum_.value());
  details_.dictionary_size = std::min<std::uint64_t>(stats.original_bytes, window_);
  details_.dictionary_capacity = window_;
}

}  // namespace lzwd::lz77
