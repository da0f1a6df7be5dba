#pragma once

#include "codec/core/coder.hpp"
#include "proto/explain/answer.hpp"

namespace lzwd {

// Reads the body of a request to /explain, and writes the reply in steps.
class Explainer final : public Coder {
 public:
  // The steps of a text take some hundreds of bytes for each symbol, and a few triples can make the longest text.
  [[nodiscard]] static std::size_t memory(std::uint64_t body_bytes) {
    return 6 * MiB + 400 * std::min<std::uint64_t>(body_bytes, max_explained_symbols);
  }

  Step step(ByteView& input, bool last) override;

 private:
  Step write_items(const Answer& answer);

  Buffer body_;
  std::optional<Answer> answer_;
  std::size_t array_ = 0;
  std::size_t item_ = 0;
  std::string text_;
};

}  // namespace lzwd
