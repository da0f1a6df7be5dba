#pragma once

#include <array>

#include "codec/core/bytes.hpp"
#include "codec/lzw/core/dialect.hpp"

namespace lzwd::lzw {

// A decoder's table that needs no earlier output: each entry holds its last 1 to 8 bytes and a link to the entry
// that holds the rest. It serves tables of long strings, which can span 2 GB of output. Those are mostly runs of one
// byte, as in a blank image, so a run needs no links at all.
class ChainTable {
 public:
  [[nodiscard]] static std::size_t memory(const Dialect& dialect) { return dialect.capacity * sizeof(Entry); }

  void prepare(const Dialect& dialect) {
    if (entries_) return;
    entries_ = allocate_raw<Entry>(dialect.capacity);
    for (std::uint32_t byte = 0; byte < dialect.literals; ++byte) {
      entries_[byte] = {{}, run, 1};
      entries_[byte].tail.fill(static_cast<std::uint8_t>(byte));
    }
  }

  void define(std::uint32_t code, Code prefix, std::uint8_t byte) {
    assert(prefix < code);
    Entry& entry = entries_[code];
    entry = entries_[prefix];
    const bool needs_link = entry.rest == run ? byte != entry.tail[0] : entry.length % 8 == 0;
    if (needs_link) entry.rest = prefix;
    entry.tail[entry.length++ % 8] = byte;
  }

  // Writes the string, and up to 7 bytes of waste after it. Returns its length.
  std::uint32_t write(Code code, std::uint8_t* out) const {
    const Entry* const entries = entries_.get();
    const Entry* entry = entries + code;
    const std::uint32_t length = entry->length;
    for (std::uint32_t at = (length - 1) & ~7U;; at -= 8, entry = entries + entry->rest) {
      copy_fixed<8>(out + at, entry->tail.data());
      if (at == 0) break;
      if (entry->rest == run) {
        std::memset(out, entry->tail[0], at);
        break;
      }
    }
    return length;
  }

 private:
  static constexpr Code run = 0xFFFF;  // In place of a link. The last code is never a prefix.

  struct Entry {
    std::array<std::uint8_t, 8> tail;
    Code rest;
    std::uint16_t length;  // At most 65281: each entry is one longer than an earlier one.
  };

  RawArray<Entry> entries_;
};

}  // namespace lzwd::lzw
