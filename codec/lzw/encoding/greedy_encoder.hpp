#pragma once

#include <array>
#include <optional>
#include <vector>

#include "codec/core/block_encoder.hpp"
#include "codec/lzw/encoding/code_writer.hpp"
#include "codec/lzw/encoding/frozen_table.hpp"
#include "codec/lzw/encoding/phrase_table.hpp"
#include "codec/lzw/encoding/staleness.hpp"

namespace lzwd::lzw {

// The default LZW encoder for one segment: always the longest phrase.
class GreedyEncoder final : public BlockEncoder {
 public:
  static constexpr std::size_t block_size = 32 * KiB;

  explicit GreedyEncoder(const Dialect& dialect)
      : BlockEncoder(block_size), dialect_(dialect), staleness_(dialect), writer_(dialect) {}

  [[nodiscard]] static std::size_t memory(const Dialect& dialect) {
    const std::size_t to_freeze = FrozenTable::memory(dialect) + dialect.capacity * sizeof(Code);
    return PhraseTable::memory(dialect) + sizeof(GreedyEncoder) + 5 * block_size +
           (may_freeze(dialect) ? to_freeze : 0);
  }

  [[nodiscard]] FormatDetails details() const override { return ending().details; }
  [[nodiscard]] SegmentEnd ending() const override { return writer_.ending(); }

 private:
  // Smaller tables are cleared too soon to gain.
  static bool may_freeze(const Dialect& dialect) { return dialect.max_width == 16; }

  bool encode_block(ByteView block, bool final_block, Buffer& out) override;
  void encode_batch(ByteView& input, Buffer& out);
  void encode_frozen(ByteView& input, Buffer& out);
  void end_window(std::uint8_t next, Buffer& out);
  void clear(std::uint8_t next, Buffer& out);

  Dialect dialect_;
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
