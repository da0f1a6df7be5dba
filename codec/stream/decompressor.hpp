#pragma once

#include "codec/judge/content_judge.hpp"
#include "codec/stream/formats.hpp"

namespace lzwd {

// Decompresses any format: detects it, runs its decoder, holds the output to `size`, `crc32` and `max_output`, and
// explains or recovers from faults.
class Decompressor final : public Coder {
 public:
  explicit Decompressor(const Options& options, DecoderContext context = {});

  // What decoding will take, given the data's first bytes if they are known. Only a zstd frame that `head` does not
  // show can need more, and it then calls the claim.
  [[nodiscard]] static std::size_t memory(const Options& options, ByteView head);

  Step step(ByteView& input, bool last) override;
  [[nodiscard]] FormatDetails details() const override { return report().details; }
  [[nodiscard]] const Stats& stats() const { return stats_; }
  [[nodiscard]] StreamReport report() const;

 private:
  enum class Phase : std::uint8_t {
    detecting,
    decoding,
    diagnosing,  // After a fault: reading on far enough to say what the data is.
    skipping,    // The rest of the input is counted and dropped.
  };

  [[nodiscard]] bool needs_crc32() const { return !context_.skips_crc32 || options_.crc32; }
  bool begin_skipping();
  bool gather_head(ByteView& input, bool last);
  void choose_decoder(ByteView& input, bool last);
  Step decode(ByteView& input, bool last);
  ByteView accept(ByteView output, std::optional<std::uint32_t> crc32 = std::nullopt);
  [[nodiscard]] ByteView cut_at_limit(ByteView output);
  [[noreturn]] void fail_past_limit() const;
  Step meet_fault(const Error& error);
  void diagnose();
  void check_end();
  void add_verdict(FormatDetails& details) const;
  [[noreturn]] void throw_with_advice(const Fault& fault) const;

  Options options_;
  DecoderContext context_;
  Phase phase_ = Phase::detecting;
  Buffer head_;
  ByteView unread_head_;
  std::uint64_t skipped_ = 0;
  std::uint64_t skip_due_ = 0;
  const FormatInfo* format_ = nullptr;
  std::unique_ptr<FormatDecoder> decoder_;
  std::optional<ContentJudge> judge_;
  Stats stats_;
  Buffer output_head_;

  Buffer start_;  // The first bytes of data that has no sure magic.
  std::size_t start_wanted_ = 0;
  std::optional<Fault> fault_;
  bool is_past_limit_ = false;  // The latest output was cut at `size` or `max_output`.

  // Where a member ended with the expected checksum, after which any fault only marks a tail.
  std::optional<std::uint64_t> complete_at_;
  std::uint64_t surplus_ = 0;
  bool has_tail_ = false;
};

}  // namespace lzwd
