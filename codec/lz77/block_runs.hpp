// The runs of LZ4 blocks that ParallelDecoder has read ahead, and the work on them. Any thread may call it. The helpers
// share it, and so it may outlive the decoder.
#pragma once

#include <deque>
#include <mutex>

#include "codec/core/helpers.hpp"
#include "codec/lz77/frame_decoder.hpp"

namespace lzwd::lz77 {

// Output that waits for its turn, in the window where it was decoded.
struct HeldOutput {
  RawArray<std::uint8_t> window;
  ByteView bytes;
};

struct BlockRun {
  BlockRun(const FrameDecoder::Layout& layout, std::uint64_t offset) : decoder(layout, offset) {}

  Buffer input;  // Whole blocks are added to the input until BlockRuns::offer() gets the run.

  std::mutex decoding;  // Held for one step. It guards the next three fields.
  FrameDecoder decoder;
  std::size_t read = 0;
  std::exception_ptr fault;

  // BlockRuns guards these.
  std::deque<HeldOutput> output;
  bool has_helper = false;
  bool done = false;
};

class BlockRuns {
 public:
  explicit BlockRuns(Helpers::Loan loan) : loan_(std::move(loan)) {}

  [[nodiscard]] unsigned helpers() const { return loan_.helpers; }

  // For a run whose input is whole. If true, the caller must start another helper.
  [[nodiscard]] bool offer(std::shared_ptr<BlockRun> run);
  void withdraw_all();

  // The run's next output. Empty if there is none yet, and then `done` says whether there will be none.
  [[nodiscard]] std::optional<HeldOutput> take_output(BlockRun& run, bool& done);

  // The earliest unfinished run that no helper has. Null if there is none.
  [[nodiscard]] std::shared_ptr<BlockRun> next_without_helper();

  // Decodes one step of the run, unless it is done. False once it is.
  bool advance(BlockRun& run);

  // One step of a helper, whose run in hand is `current`. False when the helper is to end.
  [[nodiscard]] bool help(std::shared_ptr<BlockRun>& current);

 private:
  Helpers::Loan loan_;
  std::mutex mutex_;  // Lock order: a BlockRun's `decoding` first, and then this mutex.
  std::deque<std::shared_ptr<BlockRun>> unfinished_;
  unsigned running_ = 0;
};

}  // namespace lzwd::lz77
