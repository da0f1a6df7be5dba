// Finds how far the longest match reaches from every place in a block.
//
// Why it is fast: a later place matters only if it reaches further than the matches found so far. Any match that does
// holds the first byte that they miss, so one walk of the hash chain for the bytes that end there, measuring each
// candidate both ways, settles many places at once. That is about one walk for each match, where other searches make
// one for each byte. Chains for longer strings keep the walks short in repetitive data. The cost is three tables.
#pragma once

#include "codec/lz77/sequences.hpp"

namespace lzwd::lz77 {

class MatchFinder {
 public:
  // A match's end, and in the low 16 bits its distance, so that the greater of two reaches further.
  using Reach = std::uint64_t;

  // How far past `horizon` find() may write.
  static constexpr std::size_t overshoot = 4 * KiB;

  MatchFinder(std::size_t block_size, std::size_t window);

  // Settles the places before `horizon`. Each match is noted only at its start, in reaches[start - base].
  void find(ByteView block, std::size_t base, std::size_t horizon, Reach* reaches);

 private:
  template <std::size_t Length>
  struct Chain {
    explicit Chain(std::size_t block_size);
    void insert_past(ByteView block, std::size_t place);

    std::vector<std::uint32_t> heads;  // By hash: the latest place, plus 65536 so that 0 is out of reach.
    RawArray<std::uint16_t> steps;     // For each place in the window: back to the one before it, or 0.
    std::size_t inserted = 0;
  };

  template <std::size_t Length>
  void walk(Chain<Length>& chain, ByteView block, std::size_t base, Reach* reaches);

  std::size_t window_;
  Chain<4> short_;
  Chain<8> medium_;
  Chain<24> long_;
  std::size_t unsettled_ = 0;  // The first place whose reach is not yet known.
  std::size_t end_ = 0;        // The end of the match that reaches furthest.
};

}  // namespace lzwd::lz77
