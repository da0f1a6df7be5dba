#pragma once

#include "codec/core/coder.hpp"

namespace lzwd {

// Cuts a segment into blocks of a fixed size, so that the output cannot depend on how the input was split.
class BlockEncoder : public SegmentEncoder {
 public:
  Step step(ByteView& input, bool last) final {
    output_.clear();
    if (!working_) {
      if (gathered_.empty() && (last || input.size() >= block_size_)) {
        block_ = take_front(input, block_size_);
      } else {
        gathered_.prepare(block_size_ - gathered_.size());
        if (!gathered_.fill_from(input, block_size_) && !last) return {{}, Step::Next::needs_input};
        block_ = gathered_.view();
      }
    }
    const bool final_block = block_.size() < block_size_;
    working_ = !encode_block(block_, final_block, output_);
    if (!working_) {
      gathered_.clear();
    } else if (gathered_.empty()) {
      // The caller's bytes do not outlive this call.
      gathered_.append(block_);
      block_ = gathered_.view();
    }
    return {output_.view(), final_block && !working_ ? Step::Next::done : Step::Next::call_again};
  }

 protected:
  explicit BlockEncoder(std::size_t block_size) : block_size_(block_size) {}

  // Only the final block is short, and it may be empty. Returning false ends a step of the work: the same bytes
  // come again, perhaps at another address.
  virtual bool encode_block(ByteView block, bool final_block, Buffer& out) = 0;

 private:
  std::size_t block_size_;
  ByteView block_;
  bool working_ = false;
  Buffer gathered_;
  Buffer output_;
};

}  // namespace lzwd
