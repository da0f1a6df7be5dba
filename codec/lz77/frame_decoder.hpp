#pragma once

#include "codec/core/member_reader.hpp"
#include "codec/lz77/block_decoder.hpp"
#include "codec/lz77/checksum.hpp"

namespace lzwd::lz77 {

// Reads a run of LZ4 frames: standard, skippable and legacy.
class FrameDecoder final : public MemberReader {
 public:
  // `offset` is where the input begins in the caller's data, for messages.
  explicit FrameDecoder(std::uint64_t offset = 0, Isa isa = best_isa())
      : MemberReader(format_name, offset), blocks_(isa) {}

  // The rest is for ParallelDecoder.
  struct Layout {
    std::uint8_t flags;
    std::size_t max_block;
    Isa isa;
  };

  // Starts at a block's size, `offset` bytes into the data. It must be given only blocks, and not the end mark.
  FrameDecoder(const Layout& layout, std::uint64_t offset);

  // Set between two independent blocks of a standard frame.
  [[nodiscard]] std::optional<Layout> between_blocks() const;
  void end_steps_between_blocks(bool on) { ends_steps_between_blocks_ = on; }
  [[nodiscard]] std::uint64_t total_output() const { return total_output_; }
  [[nodiscard]] RawArray<std::uint8_t> release_window() { return blocks_.release_window(); }

  // These two make it as if this decoder had read what `later`, which started where this one stands, has read.
  void add_to_checksum(ByteView output_of_later);
  void continue_as(FrameDecoder&& later);

 private:
  enum class State : std::uint8_t {
    magic,
    skip_size,
    skipping,
    descriptor,
    block_size,
    block,
    block_checksum,
    content_checksum,
    ended
  };

  [[nodiscard]] bool opens_member(ByteView head) const override;
  Step step_member(ByteView& input, bool last) override;
  [[nodiscard]] ByteView partial_member_output() const override;
  [[nodiscard]] FormatDetails member_details() const override;

  bool advance(ByteView& input);
  bool read_descriptor(ByteView& input);
  bool read_block(ByteView& input);
  void take_word(std::uint32_t word);
  void begin_frame(std::uint32_t magic);
  void begin_block(std::uint32_t size_field);
  void take_legacy_word(std::uint32_t word);
  void end_with_input();
  [[nodiscard]] bool has(std::uint8_t flag) const { return (flags_ & flag) != 0; }

  BlockDecoder blocks_;
  State state_ = State::magic;
  Buffer field_;
  std::uint64_t due_ = 0;  // Input left in this block or skippable frame.

  bool legacy_ = false;
  std::uint8_t flags_ = 0;
  std::size_t max_block_ = 0;
  std::uint64_t declared_size_ = 0;
  std::uint64_t frame_output_ = 0;
  Checksum content_checksum_;

  struct BlockStart {
    std::uint64_t offset, matches, literals;
  };
  BlockStart block_start_{};
  bool stored_ = false;
  std::size_t block_output_ = 0;
  Checksum block_checksum_;

  std::uint64_t total_output_ = 0;
  // The counts of the block decoders that blocks_ has replaced.
  std::uint64_t earlier_matches_ = 0;
  std::uint64_t earlier_literals_ = 0;
  bool ends_steps_between_blocks_ = false;
};

}  // namespace lzwd::lz77
