#pragma once

#include "codec/lz77/sequences.hpp"

namespace lzwd::lz77 {

// Writes the first sequences of a large block, with no limit on the window or the length of a match, and returns how
// many bytes they cover. It stops short of the block's end, or once the matches so far are long or there are none,
// since one pass is faster there.
[[nodiscard]] std::size_t match_in_two_passes(ByteView block, SequenceWriter& writer);

}  // namespace lzwd::lz77
