#pragma once

#include "codec/formats.hpp"

namespace lzwd {

// Decompresses any format: detects it, runs its decoder, and holds the output to `size`, `crc32` and `max_output`.
class Decompressor final : public Coder {
 public:
  explicit Decompressor(const Options& options, Context context = {});

  // What decoding will take, given the data's first bytes if they are known. Only a zstd frame that `head` does not
  // show can need more, and it then calls the claim.
  [[nodiscard]] static std::size_t memory(const Options& options, ByteView head);

  Step step(ByteView& input, bool last) override;
  [[nodiscard]] Figures figures() const override { return decoder_->figures(); }
  [[nodiscard]] const Stats& stats() const { return stats_; }
  [[nodiscard]] Report report() const { return {format_->format, stats_, figures()}; }

 private:
  bool begin_skipping();
  bool choose_decoder(ByteView& input, bool last);
  Step decode(ByteView& input, bool last);
  void check_expectations(bool done) const;

  Options options_;
  Context context_;
  Buffer head_;
  ByteView unread_head_;
  std::uint64_t skipped_ = 0;
  std::uint64_t skip_due_ = 0;
  const FormatInfo* format_ = nullptr;
  std::unique_ptr<Coder> decoder_;
  Stats stats_;
};

}  // namespace lzwd
