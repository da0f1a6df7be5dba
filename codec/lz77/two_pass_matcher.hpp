#pragma once

#include "codec/lz77/sequences.hpp"

namespace lzwd::lz77 {

// Writes the sequences of a large block, with no limit on the window or the length of a match. If the block's start
// shows long matches or none, on which one pass is faster, it returns false and leaves `writer` as it was.
[[nodiscard]] bool match_in_two_passes(ByteView block, SequenceWriter& writer);

}  // namespace lzwd::lz77
