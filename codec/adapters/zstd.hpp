// zstd through libzstd.
#pragma once

#include "codec/core/coder.hpp"

namespace lzwd::zstd {

std::size_t encoder_memory(int level);
std::unique_ptr<SegmentEncoder> make_encoder(int level);

// For the frame that `head` begins, or for the largest window of levels 1 to 19 if `head` does not show one.
std::size_t decoder_memory(ByteView head);

// `offset` is where the input begins in the caller's data, for messages.
std::unique_ptr<Coder> make_decoder(std::uint64_t offset, MemoryClaim claim);

}  // namespace lzwd::zstd
