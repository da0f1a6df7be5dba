#pragma once

#include <deque>
#include <mutex>

#include "codec/core/ordered_tasks.hpp"
#include "codec/lz77/frame_decoder.hpp"

namespace lzwd::lz77 {

// Output that waits for its turn, in the window where it was decoded.
struct HeldOutput {
  RawArray<std::uint8_t> window;
  ByteView bytes;
};

// Whole LZ4 blocks that ParallelDecoder has read ahead, and the work on them. The owner fills `input` before it adds
// the task, and takes `decoder` once the task has finished. It may call take_output() at any time.
class BlockRun final : public OrderedTask {
 public:
  BlockRun(const FrameDecoder::Layout& layout, std::uint64_t offset) : decoder(layout, offset) {}

  bool advance() override {
    ByteView unread = input.view().subspan(read_);
    const Step step = decoder.step(unread, false);
    read_ = input.size() - unread.size();
    if (!step.output.empty()) {
      const std::lock_guard lock(output_mutex_);
      output_.push_back({decoder.release_window(), step.output});
    }
    return step.next == Step::Next::call_again;
  }

  // Empty if there is none for now.
  [[nodiscard]] std::optional<HeldOutput> take_output() {
    const std::lock_guard lock(output_mutex_);
    if (output_.empty()) return std::nullopt;
    HeldOutput next = std::move(output_.front());
    output_.pop_front();
    return next;
  }

  Buffer input;
  FrameDecoder decoder;

 private:
  std::size_t read_ = 0;
  std::mutex output_mutex_;
  std::deque<HeldOutput> output_;
};

}  // namespace lzwd::lz77
