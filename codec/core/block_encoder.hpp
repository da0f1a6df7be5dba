#pragma once

#include "codec/core/coder.hpp"
#include "codec/core/recycled.hpp"

namespace lzwd {

// Cuts a segment into blocks of a fixed size, so that the output cannot depend on how the input was split.
class BlockEncoder : public SegmentEncoder {
 public:
  ~BlockEncoder() override {
    if (block_size_ > largest_recycled) recycled_.discard();
  }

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
  explicit BlockEncoder(std::size_t block_size) : block_size_(block_size) { gathered_.clear(); }

  // Only the final block is short, and it may be empty. Returning false ends a step of the work: the same bytes
  // come again, perhaps at another address.
  virtual bool encode_block(ByteView block, bool final_block, Buffer& out) = 0;

 private:
  static constexpr std::size_t largest_recycled = 1 * MiB;
  static void destroy(Buffer* buffer) { delete buffer; }

  std::size_t block_size_;
  ByteView block_;
  bool working_ = false;
  // Fresh pages for a block can take longer than encoding a short input does.
  Recycled<Buffer, destroy> recycled_{0, [] { return new Buffer(); }};
  Buffer& gathered_ = *recycled_.get();
  Buffer output_;
};

}  // namespace lzwd
