// gzip through zlib.
#pragma once

#include "codec/core/coder.hpp"

namespace lzwd::gzip {

inline constexpr std::size_t memory = 640 * KiB;

std::unique_ptr<SegmentEncoder> make_encoder(int level);
std::unique_ptr<Coder> make_decoder();

}  // namespace lzwd::gzip
