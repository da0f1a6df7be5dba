#pragma once

#include "codec/stream/compressor.hpp"
#include "codec/stream/decompressor.hpp"

namespace lzwd {

[[nodiscard]] Report public_report(StreamReport report);

// One stream of the public header: its coder, and the threads that the options allow it.
class Session : NonCopyable {
 public:
  // Without `reports`, nobody will read the CRC-32, and a decoder may skip it.
  Session(Direction direction, const Options& options, bool reports = true);

  [[nodiscard]] Coder& coder() { return *coder_; }
  [[nodiscard]] const Stats& stats() const { return compressor_ ? compressor_->stats() : decompressor_->stats(); }
  [[nodiscard]] Report report() const;

 private:
  std::unique_ptr<Helpers> helpers_;
  std::optional<Compressor> compressor_;
  std::optional<Decompressor> decompressor_;
  Coder* coder_;
};

}  // namespace lzwd
