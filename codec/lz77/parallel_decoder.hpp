// Decodes an LZ4 frame of independent blocks, from any writer, on several threads.
//
// Each block begins with its size, so the input is read ahead and cut into runs of whole blocks. Each run has a
// FrameDecoder of its own, which any thread may step. The caller's thread hands on their output in order and adds it to
// the content checksum, which is the only serial work, and otherwise decodes too.
//
// Why the result cannot differ from one FrameDecoder's: the main one takes over the state of each run's in turn, also
// after a fault, and reads for itself whatever is not a block.
#pragma once

#include "codec/core/ordered_tasks.hpp"
#include "codec/lz77/block_run.hpp"

namespace lzwd::lz77 {

class ParallelDecoder final : public FormatDecoder {
 public:
  // A run ends with the block that brings its input to `run_size`, or may bring its output to four times that.
  ParallelDecoder(std::uint64_t offset, Helpers& helpers, std::size_t run_size = 256 * KiB)
      : helpers_(helpers), run_size_(run_size), is_first_frame_(offset == 0), main_(offset), closed_(&helpers) {}

  Step step(ByteView& input, bool last) override;
  [[nodiscard]] FormatDetails details() const override { return main_.details(); }
  [[nodiscard]] ByteView partial_output() const override { return main_.partial_output(); }
  [[nodiscard]] std::optional<std::uint64_t> member_end() const override { return main_.member_end(); }

 private:
  Step step_alone(ByteView& input, bool last);
  void try_to_borrow();
  [[nodiscard]] bool has_room() const;
  void read_ahead(ByteView& input);
  void begin_block(std::uint32_t size_field);
  void close_run();
  ByteView next_output();

  Helpers& helpers_;
  std::size_t run_size_;
  bool is_first_frame_;
  FrameDecoder main_;
  std::uint64_t next_try_ = 0;  // The offset from which it may ask for helpers again.
  Buffer size_field_;           // Read ahead, but in no run. The main decoder gets it once the runs are done.

  // These are in use while there are helpers.
  FrameDecoder::Layout layout_{};
  OrderedTasks closed_;  // The runs whose input is whole.
  std::unique_ptr<BlockRun> open_;
  std::uint64_t open_offset_ = 0;
  std::size_t block_due_ = 0;    // The input that the open run's last block still lacks.
  std::size_t most_output_ = 0;  // What the open run can decode to.
  bool reads_ahead_ = false;
  HeldOutput sent_;
};

}  // namespace lzwd::lz77
