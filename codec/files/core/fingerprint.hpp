#pragma once

#include <array>

#include "codec/core/content_hash.hpp"
#include "codec/files/core/reading.hpp"

namespace lzwd {

// What a TIFF or GIF file holds apart from its decoded samples, in a form that rewriting it does not change.
// digest() is stored by users, so what goes into it, and in what order, must never change.
class Fingerprint {
 public:
  void add_number(std::uint64_t number) { structure_.add_number(number); }
  void add_bytes(const Source& file, std::uint64_t offset, std::uint64_t size) {
    add_number(size);
    SourceRange(file, offset, size).read_all([this](ByteView bytes) { structure_.add(bytes); });
  }

  // For bytes that no tag accounts for. A rewrite may move and join them, and drop zeros, so they are only counted.
  void add_loose_bytes(const Source& file, std::uint64_t offset, std::uint64_t size) {
    SourceRange(file, offset, size).read_all([this](ByteView bytes) {
      for (const std::uint8_t byte : bytes) loose_[byte] += byte != 0 ? 1 : 0;
    });
  }

  // A rewrite can add loose bytes, such as those that followed the data inside a strip.
  [[nodiscard]] bool holds_all_of(const Fingerprint& earlier) const {
    return structure_.value() == earlier.structure_.value() &&
           std::ranges::equal(loose_, earlier.loose_, std::greater_equal());
  }

  [[nodiscard]] std::uint64_t digest() const {
    ContentHash all;
    all.add_number(structure_.value());
    for (const std::uint64_t count : loose_) all.add_number(count);
    return all.value();
  }

 private:
  ContentHash structure_;
  std::array<std::uint64_t, 256> loose_{};
};

}  // namespace lzwd
