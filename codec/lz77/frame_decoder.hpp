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

  [[nodiscard]] ByteView partial_output() const override;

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

  bool stored_ = false;
  std::size_t block_output_ = 0;
  Checksum block_checksum_;

  std::uint64_t total_output_ = 0;
};

}  // namespace lzwd::lz77
