#pragma once

#include "proto/metadata.hpp"

namespace lzwd {

class Unpacker;

// All that happens to a body before any compressing: it is taken out of its form, then decompressed or explained.
// A plain body to compress passes through untouched.
class Intake final : public Coder {
 public:
  // `claim` hears of memory that the data turns out to need, as a total to compare with memory().
  explicit Intake(const Order& order, const MemoryClaim& claim = {});

  // For a body that starts with `head` and has at most `most_bytes`.
  [[nodiscard]] static std::size_t memory(const Order& order, ByteView head, std::uint64_t most_bytes);

  // True if a small body that starts with `head` takes only microseconds for each KiB that goes in or comes out.
  [[nodiscard]] static bool is_cheap(const Order& order, ByteView head);

  Step step(ByteView& input, bool last) override;

  // Once step() has said done.
  [[nodiscard]] std::optional<Side> decoded() const;

 private:
  std::unique_ptr<Coder> form_;
  std::unique_ptr<Coder> content_;
  const Unpacker* unpacker_ = nullptr;
  ByteView unwrapped_;
  bool form_done_ = false;
  bool content_hungry_ = true;
};

}  // namespace lzwd
