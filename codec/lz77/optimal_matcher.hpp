#pragma once

#include "codec/lz77/sequences.hpp"

namespace lzwd::lz77 {

// level=best for one block. A binary tree of the window's suffixes gives the longest match at every place, and the
// cheapest path through those matches is taken. In LZ4 all distances cost the same, so only the longest matters.
class OptimalMatcher {
 public:
  static constexpr std::size_t memory = 2 * MiB;

  OptimalMatcher(std::size_t block_size, MatchLimits limits);

  // Encodes a further stretch of the block; true once it is all written.
  bool advance(ByteView block, SequenceWriter& writer);

 private:
  struct Match {
    std::size_t length = 0;
    std::size_t distance = 0;
  };

  // The cheapest known way to reach a place.
  struct Arrival {
    std::uint32_t cost;
    std::uint32_t literals;  // In a row, up to here.
    std::uint16_t length;    // Of the match that ends here, if there are no literals.
    std::uint16_t distance;
  };

  Match insert(ByteView block, std::size_t place);
  void encode_stretch(ByteView block, SequenceWriter& writer);
  void write_path(ByteView block, std::size_t steps, SequenceWriter& writer);
  void write_match(ByteView block, std::size_t place, Match match, SequenceWriter& writer);

  MatchLimits limits_;
  std::vector<std::uint32_t> roots_;  // By hash. Places are stored plus one, so that 0 is none.
  RawArray<std::uint32_t> children_;  // Two for each place in the window.
  std::vector<Arrival> arrivals_;
  std::size_t place_ = 0;
  std::size_t anchor_ = 0;  // The first byte not yet written.
};

}  // namespace lzwd::lz77
