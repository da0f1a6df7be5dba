#pragma once

#include "codec/lz77/sequences.hpp"

namespace lzwd::lz77 {

// Encodes a whole block with the first match found at each place.
void match_greedily(ByteView block, MatchLimits limits, SequenceWriter& writer);

}  // namespace lzwd::lz77
