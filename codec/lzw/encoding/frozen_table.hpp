// Greedy parsing with a table that is full, and so no longer changes.
//
// Why it is fast: the table is laid out as a double-array trie, where a byte takes one load and no branch, and several
// parts of the text are parsed side by side, so that their loads overlap. Each part starts at a guess. Greedy parses
// soon fall into step, so the true parse is followed only until it meets the guessed one, and the codes are exact.
#pragma once

#include <array>

#include "codec/core/bytes.hpp"
#include "codec/lzw/core/dialect.hpp"

namespace lzwd::lzw {

class FrozenTable {
 public:
  struct Phrases {
    std::span<const Code> codes;
    std::span<const std::uint16_t> ends;  // The offset of the byte that ended each phrase.
  };

  // The memory needed beside the storage that build() is given.
  [[nodiscard]] static std::size_t memory(const Dialect& dialect);

  // `history` is the codes since the clear: those that each learnt an entry, and one more. The open phrase becomes
  // `next`. False, with `storage` untouched, if the trie does not fit there.
  [[nodiscard]] bool build(const Dialect& dialect, std::span<const Code> history, std::uint8_t next,
                           std::span<std::uint8_t> storage);

  // Extends the open phrase with the front of `input`, and gives the phrases that end there, until the next call.
  [[nodiscard]] Phrases parse(ByteView& input);

  [[nodiscard]] Code open_code() const { return static_cast<Code>(open_); }

 private:
  static constexpr std::size_t lanes = 8;
  static constexpr std::size_t lane_bytes = 1024;
  static constexpr std::size_t text_bytes = lanes * lane_bytes;

  struct Guess {
    Code code;
    std::uint16_t end;  // An offset in the lane.
  };

  struct Lane {
    std::array<Guess, lane_bytes> guesses;
    std::size_t count;
    std::uint64_t open;
  };

  void guess(const std::uint8_t* text);
  void adopt(const Lane& lane, ByteView text, std::size_t start);
  std::size_t follow_phrase(ByteView text, std::size_t from);

  const std::uint8_t* nodes_ = nullptr;  // The single bytes come first.
  std::uint64_t open_ = 0;
  std::size_t count_ = 0;
  std::array<Lane, lanes> lanes_;
  std::array<Code, text_bytes> codes_;
  std::array<std::uint16_t, text_bytes> ends_;
};

}  // namespace lzwd::lzw
