// The encoder's dictionary, and greedy parsing with it.
//
// For example, "ABABABA" is parsed like this, if the first free entry is 257:
//
//   phrase   next byte   code written   entry learned   its slot is found from   and holds {parent, code}
//   A        B           65             AB  = 257       the pair "AB"            {65, 257}
//   B        A           66             BA  = 258       the pair "BA"            {66, 258}
//   AB       A           257            ABA = 259       a hash of "ABA"          {257, 259}
//   ABA      none        259
//
// A look-up for "ABA" hits if its slot is in use and the slot's parent is 257, the code that "AB" gave.
//
// Why it is fast: a hash of the phrase's bytes picks the slot, so the load for one byte never waits for the load
// before it. One multiplication of 8 bytes hashes all their prefixes, because a product's low bits depend only on the
// factors' low bits. A slot is 4 bytes that both verify the match and give its code. Most of the time goes to the
// branch that ends a phrase, which cannot be predicted, so a bitmap that stays in cache settles it early, and pairs of
// bytes have slots of their own that need no hash. The cost is a sparse table (1.3 MiB for 16-bit codes), of which
// only the bitmap is ever wiped.
#pragma once

#include "codec/core/bytes.hpp"
#include "codec/lzw/core/dialect.hpp"

namespace lzwd::lzw {

class PhraseTable {
 public:
  // A string that the table holds. It is hashed in words of 8 bytes, each starting on the last byte of the one before.
  struct Phrase {
    std::uint32_t code;
    unsigned length;     // The bytes in the last word, 1 to 7.
    std::uint64_t word;  // The last word.
    std::uint64_t base;  // The hash of the earlier words.
  };

  [[nodiscard]] static std::size_t memory(const Dialect& dialect);
  [[nodiscard]] static Phrase single(std::uint8_t byte) { return {byte, 1, byte, 0}; }

  // Empties the table and sizes it for at most `input_size` bytes.
  void reset(const Dialect& dialect, std::uint64_t input_size);

  // The entries left to learn.
  [[nodiscard]] std::uint32_t room() const { return end_entry_ - next_entry_; }

  // Extends `open` with `input`, writing a code each time a phrase ends, until either runs out. While there is
  // room each code also learns an entry, and `codes` must not be longer than room(). Returns the codes written.
  std::size_t parse(Phrase& open, ByteView& input, std::span<Code> codes);

  // The length of the longest phrase that starts `text`, which is not empty.
  [[nodiscard]] std::size_t match_length(ByteView text) const;

  // The same, also writing each of its prefixes, shortest first.
  std::size_t match_prefixes(ByteView text, Phrase* prefixes) const;

  // Uses up the next entry for `phrase` plus `byte`, as a decoder will, even if the table holds that string.
  void learn(const Phrase& phrase, std::uint8_t byte);

  // The table's memory. Once that is written to, only reset() may follow.
  [[nodiscard]] std::span<std::uint8_t> storage() {
    return {reinterpret_cast<std::uint8_t*>(slots_.get()), allocated_ * sizeof(Slot)};
  }

 private:
  struct Slot {
    Code parent;
    Code code;
  };

  struct Slots;
  template <bool Learn, unsigned TableBits>
  struct WordParser;

  template <unsigned TableBits>
  std::size_t parse_sized(Phrase& open, ByteView& input, std::span<Code> codes);
  template <bool Learn, unsigned TableBits>
  std::size_t parse_with(Phrase& open, ByteView& input, std::span<Code> codes);
  template <class Visit>
  std::size_t walk(ByteView text, Visit visit) const;
  [[nodiscard]] Slots slots() const;
  [[nodiscard]] std::size_t find(const Phrase& phrase, std::uint8_t byte) const;

  RawArray<Slot> slots_;            // The slots of the pairs, then of the jumps, then the hashed ones.
  RawArray<std::uint64_t> in_use_;  // A bit for each slot. An unused slot may hold anything.
  std::size_t allocated_ = 0;
  unsigned table_bits_ = 0;
  std::uint32_t first_entry_ = 0;
  std::uint32_t next_entry_ = 0;
  std::uint32_t end_entry_ = 0;
};

}  // namespace lzwd::lzw
