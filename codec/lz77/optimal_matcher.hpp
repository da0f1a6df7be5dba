#pragma once

#include "codec/lz77/match_finder.hpp"

namespace lzwd::lz77 {

// level=best for one block: the cheapest path through the longest match at every place. In LZ4 all distances cost the
// same and a shorter rest is never dearer, so a match is worth taking only whole, or cut to save a length byte.
class OptimalMatcher {
 public:
  static constexpr std::size_t memory = 9 * MiB / 2;

  OptimalMatcher(std::size_t block_size, MatchLimits limits);

  // Encodes a further stretch of the block; true once it is all written.
  bool advance(ByteView block, SequenceWriter& writer);

 private:
  void weigh(std::size_t count, std::size_t starts);

  std::size_t lookahead_;
  MatchFinder finder_;
  std::vector<MatchFinder::Reach> reaches_;  // This array and the next two are indexed from place_.
  RawArray<std::uint32_t> costs_;            // The output bytes from each place to the stretch's end.
  RawArray<std::uint32_t> lengths_;          // The length of the match to take at each place, or 0.
  std::size_t place_ = 0;
  std::size_t anchor_ = 0;  // The first byte not yet written.
};

}  // namespace lzwd::lz77
