#pragma once

#include "codec/lzw/encoding/clear_search.hpp"
#include "codec/lzw/encoding/greedy_encoder.hpp"

namespace lzwd::lzw {

// level=best for one segment. It encodes the segment as the default does, searches for where to clear, encodes it
// again with flexible parsing, and keeps the smaller, so it is never larger than the default.
class BestEncoder final : public BlockEncoder {
 public:
  BestEncoder(const Dialect& dialect, std::size_t segment_size);

  [[nodiscard]] static std::size_t memory(const Dialect& dialect, std::size_t segment_size);

  [[nodiscard]] FormatDetails details() const override { return ending_.details; }
  [[nodiscard]] SegmentEnd ending() const override { return ending_; }

 private:
  enum class Stage : std::uint8_t { baseline, search, flexible, emit };

  bool encode_block(ByteView text, bool final_block, Buffer& out) override;
  void encode_baseline(ByteView text);
  void keep_default_if_smaller(ByteView text);
  [[nodiscard]] bool may_clear_after(std::size_t unwritten_codes) const;
  void encode_flexibly(ByteView text);
  std::size_t choose_length(ByteView text, std::size_t longest) const;
  void keep_smaller();

  Dialect dialect_;
  Stage stage_ = Stage::baseline;
  std::size_t offset_ = 0;  // How far the current stage has come.

  std::unique_ptr<GreedyEncoder> baseline_;
  std::vector<std::size_t> places_{0};
  std::uint64_t placed_codes_ = 0;

  PhraseTable table_;
  std::unique_ptr<ClearSearch> search_;
  std::vector<std::size_t> ends_;

  CodeWriter writer_;
  RawArray<PhraseTable::Phrase> prefixes_;
  Buffer flexible_;

  Buffer result_;
  SegmentEnd ending_;
};

}  // namespace lzwd::lzw
