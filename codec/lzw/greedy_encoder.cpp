#include "codec/lzw/greedy_encoder.hpp"

namespace lzwd::lzw {

bool GreedyEncoder::encode_block(ByteView block, bool final_block, Buffer& out) {
  if (!open_ && !block.empty()) {
    size_bound_ = final_block ? block.size() : UINT64_MAX;
    table_.reset(dialect_, size_bound_);
    open_ = PhraseTable::single(take_front(block, 1)[0]);
  }
  out.prepare(2 * block.size() + 64);
  while (!block.empty()) encode_batch(block, out);
  if (final_block) {
    if (open_) writer_.put(std::array{static_cast<Code>(open_->code)}, out);
    writer_.finish(out);
  }
  return true;
}

// Stops where the table fills and at the end of each window after that, the only places for a clear code. The
// open phrase is a single byte there, so it outlives the clear.
void GreedyEncoder::encode_batch(ByteView& input, Buffer& out) {
  const bool learning = table_.room() > 0;
  const std::size_t due = learning ? table_.room() : staleness_.codes_left_in_window(writer_.codes_since_clear());
  const std::size_t offered = input.size();
  std::span<Code> codes = std::span(codes_).first(std::min(due, codes_.size()));
  codes = codes.first(table_.parse(*open_, input, codes));
  bytes_since_clear_ += offered - input.size();
  writer_.put(codes, out);
  if (!learning) staleness_.observe(codes);
  if (codes.size() < due) return;

  if (learning && dialect_.deferred_clear) {
    staleness_.begin(writer_.codes_since_clear(), bytes_since_clear_);
  } else if (learning || staleness_.judge(writer_.codes_since_clear(), bytes_since_clear_)) {
    writer_.clear(out);
    table_.reset(dialect_, size_bound_);
    bytes_since_clear_ = 0;
  }
}

}  // namespace lzwd::lzw
