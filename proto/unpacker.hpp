#pragma once

#include "codec/decompressor.hpp"
#include "proto/envelope.hpp"
#include "proto/metadata.hpp"

namespace lzwd {

// Decompresses a body that is either compressed bytes or a response=json document that holds them.
class Unpacker final : public Coder {
 public:
  Unpacker(const Options& options, MemoryClaim claim) : options_(options), claim_(std::move(claim)) {}

  [[nodiscard]] static std::size_t memory(const Options& options, ByteView head, std::uint64_t most_bytes);

  Step step(ByteView& input, bool last) override;
  [[nodiscard]] Side side() const { return {options_, decompressor_.value().report()}; }

 private:
  bool unwrap(ByteView& input, bool last);
  void claim(std::size_t decoder_bytes) const;

  Options options_;
  MemoryClaim claim_;
  Buffer head_;
  std::optional<Envelope> envelope_;
  std::optional<Decompressor> decompressor_;
  ByteView held_;  // Compressed bytes in head_ that come before the caller's.
};

}  // namespace lzwd
