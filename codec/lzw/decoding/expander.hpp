// Turns data codes into bytes.
//
// Why it is fast: an entry is a span of earlier output plus one byte, which is the next byte of that output. So the
// table keeps only where each code's output began, and one 32-byte copy serves nearly every code. The cost is that
// the output since the last clear must be kept until the table is full. Past a bound, ChainTable takes over.
// Where phrases are short it copies 16 bytes, which cross a cache line half as often.
#pragma once

#include "codec/core/cpu.hpp"
#include "codec/lzw/decoding/chain_table.hpp"

namespace lzwd::lzw {

// A table that has filled. It no longer changes, so any number of expanders can read it at once.
struct FullTable {
  RawArray<std::uint8_t> storage;
  const std::uint32_t* starts;
  const std::uint8_t* bytes;
};

class Expander {
 public:
  // It goes on from `count` data codes after a clear code. Unless that is 0, `table` is what those codes built.
  Expander(const Dialect& dialect, Isa isa, std::uint64_t count = 0, std::shared_ptr<const FullTable> table = {});

  [[nodiscard]] static std::size_t memory(const Dialect& dialect);

  // Gives up the last step's output and starts another, which is full after at most `wanted` bytes plus the rest
  // of the string that reaches them.
  void begin_output(std::uint64_t wanted);
  [[nodiscard]] bool output_is_full() const { return out_ >= limit_; }
  [[nodiscard]] ByteView output() const { return {bytes_ + output_start_, out_ - output_start_}; }

  // Returns how many codes it took. That is fewer than all if the output fills or the next code is not defined.
  std::size_t expand(std::span<const Code> codes);

  // May also end the output.
  void clear();

  [[nodiscard]] std::uint64_t codes_since_clear() const { return count_; }

  // If the table is full and not chained, this gives it up, and the expander must not be used again. Else null.
  [[nodiscard]] std::shared_ptr<const FullTable> release_full_table();

 private:
  struct Loops;

  void switch_to_chains();
  std::size_t expand_chains(std::span<const Code> codes);

  Dialect dialect_;
  Isa isa_;
  RawArray<std::uint8_t> storage_;             // One allocation for the next three arrays, since a strip is soon done.
  std::uint32_t* starts_;                      // Entry e is bytes_[starts_[e]] to bytes_[starts_[e + 1]], inclusive.
  Code* history_;                              // The codes since the clear, while the table fills.
  std::uint8_t* bytes_;                        // The 256 single bytes, then output.
  std::shared_ptr<const FullTable> borrowed_;  // Stands in for the table above until the next clear code.
  ChainTable chains_;
  bool short_phrases_ = true;
  bool chained_ = false;
  Code previous_ = 0;  // Kept only while chained.
  std::uint64_t count_;
  std::uint32_t table_end_;  // The table's strings lie below this.
  std::uint32_t output_start_;
  std::uint32_t out_;
  std::uint32_t limit_;
};

}  // namespace lzwd::lzw
