#pragma once

#include <array>
#include <optional>
#include <vector>

#include "codec/core/block_encoder.hpp"
#include "codec/lzw/encoding/code_writer.hpp"
#include "codec/lzw/encoding/frozen_table.hpp"
#include "codec/lzw/encoding/lanes.hpp"
#include "codec/lzw/encoding/phrase_table.hpp"
#include "codec/lzw/encoding/staleness.hpp"

namespace lzwd::lzw {

// The default LZW encoder for one segment: always the longest phrase.
class GreedyEncoder final : public BlockEncoder {
 public:
  static constexpr std::size_t block_size = 32 * KiB;
  // Each lane ends on a table that is only partly used, so it must be long to lose little.
  static constexpr std::size_t block_size_for_lanes = 512 * KiB;

  // Without lanes, it clears only where the table is full or stale.
  GreedyEncoder(const Dialect& dialect, bool with_lanes)
      : BlockEncoder(with_lanes ? block_size_for_lanes : block_size),
        dialect_(dialect),
        with_lanes_(with_lanes),
        staleness_(dialect),
        writer_(dialect) {}

  [[nodiscard]] static std::size_t memory(const Dialect& dialect, bool with_lanes) {
    const std::size_t to_freeze = FrozenTable::memory(dialect) + dialect.capacity * sizeof(Code);
    const std::size_t blocks =
        5 * block_size + (with_lanes ? block_size_for_lanes + Lanes::memory(block_size_for_lanes) : 0);
    return PhraseTable::memory(dialect) + sizeof(GreedyEncoder) + blocks + (may_freeze(dialect) ? to_freeze : 0);
  }

  [[nodiscard]] FormatDetails details() const override { return ending().details; }
  [[nodiscard]] SegmentEnd ending() const override { return writer_.ending(); }

 private:
  // Smaller tables are cleared too soon to gain.
  static bool may_freeze(const Dialect& dialect) { return dialect.max_width == 16; }

  bool encode_block(ByteView block, bool final_block, Buffer& out) override;
  void encode_batch(ByteView& input, Buffer& out);
  [[nodiscard]] bool lanes_pay_for(ByteView rest);
  void parse_in_lanes(ByteView input, Buffer& out);
  void write_from_lanes(Buffer& out);
  void encode_frozen(ByteView& input, Buffer& out);
  void end_window(std::uint8_t next, Buffer& out);
  void clear(std::uint8_t next, Buffer& out);

  Dialect dialect_;
  bool with_lanes_;
  std::size_t parsed_ = 0;      // The bytes of this block that earlier steps have taken.
  std::optional<Lanes> lanes_;  // Set while they hold codes that have yet to be written.
  std::size_t lane_to_write_ = 0;
  bool may_try_lanes_ = false;  // Lanes are tried once in each block.
  PhraseTable table_;
  Staleness staleness_;
  CodeWriter writer_;
  std::optional<PhraseTable::Phrase> open_;
  std::uint64_t size_bound_ = 0;
  std::uint64_t bytes_since_clear_ = 0;
  std::array<Code, 2048> codes_;

  std::vector<Code> history_;     // The codes since the clear.
  std::size_t history_size_ = 0;  // How many of them FrozenTable needs, or 0 if it will not be used.
  std::unique_ptr<FrozenTable> frozen_;
  bool is_frozen_ = false;
};

}  // namespace lzwd::lzw
