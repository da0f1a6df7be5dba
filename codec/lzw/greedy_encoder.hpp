#pragma once

#include <array>
#include <optional>

#include "codec/core/block_encoder.hpp"
#include "codec/lzw/code_writer.hpp"
#include "codec/lzw/phrase_table.hpp"
#include "codec/lzw/staleness.hpp"

namespace lzwd::lzw {

// The default LZW encoder for one segment: always the longest phrase.
class GreedyEncoder final : public BlockEncoder {
 public:
  static constexpr std::size_t block_size = 32 * KiB;

  explicit GreedyEncoder(const Dialect& dialect)
      : BlockEncoder(block_size), dialect_(dialect), staleness_(dialect), writer_(dialect) {}

  [[nodiscard]] static std::size_t memory(const Dialect& dialect) {
    return PhraseTable::memory(dialect) + sizeof(GreedyEncoder) + 5 * block_size;
  }

  [[nodiscard]] Figures figures() const override { return ending().figures; }
  [[nodiscard]] SegmentEnd ending() const override { return writer_.ending(); }

 private:
  bool encode_block(ByteView block, bool final_block, Buffer& out) override;
  void encode_batch(ByteView& input, Buffer& out);

  Dialect dialect_;
  PhraseTable table_;
  Staleness staleness_;
  CodeWriter writer_;
  std::optional<PhraseTable::Phrase> open_;
  std::uint64_t size_bound_ = 0;
  std::uint64_t bytes_since_clear_ = 0;
  std::array<Code, 2048> codes_;
};

}  // namespace lzwd::lzw
