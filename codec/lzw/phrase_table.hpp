// The encoder's dictionary, and greedy parsing with it.
//
// Why it is fast: a rolling hash of the phrase's bytes picks the slot, so the load for one byte never waits for the
// load before it, and a slot is 4 bytes that both verify the match and give its code. The cost is a sparse table
// (1 MiB for 16-bit codes), which is therefore sized to the input.
#pragma once

#include <span>

#include "codec/core/bytes.hpp"
#include "codec/lzw/dialect.hpp"

namespace lzwd::lzw {

class PhraseTable {
 public:
  // A string that the table holds.
  struct Phrase {
    std::uint32_t code;
    std::uint32_t hash;
  };

  [[nodiscard]] static std::size_t memory(const Dialect& dialect);
  [[nodiscard]] static Phrase single(std::uint8_t byte);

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
  void learn(Phrase phrase, std::uint8_t byte);

 private:
  struct Slot {
    Code parent;
    Code code;
  };

  template <bool Learn>
  std::size_t parse_with(Phrase& open, ByteView& input, std::span<Code> codes);
  template <class Visit>
  std::size_t walk(ByteView text, Visit visit) const;
  static Slot* probe(Slot* home, std::uint32_t parent, unsigned max_probes);

  RawArray<Slot> slots_;
  std::size_t allocated_ = 0;
  unsigned shift_ = 0;
  unsigned max_probes_ = 0;
  std::uint32_t next_entry_ = 0;
  std::uint32_t end_entry_ = 0;
};

}  // namespace lzwd::lzw
