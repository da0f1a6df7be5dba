#pragma once

#include "codec/core/format.hpp"

namespace lzwd::zstd {

// For the frame that `head` begins, or for the largest window of levels 1 to 19 if `head` does not show one.
[[nodiscard]] std::size_t decoder_memory(ByteView head);

[[nodiscard]] std::unique_ptr<FormatDecoder> make_decoder(const DecoderSetup& setup);

}  // namespace lzwd::zstd
