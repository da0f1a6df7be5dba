// LZ4 frames, by our own LZ77.
#pragma once

#include "codec/core/format.hpp"

namespace lzwd::lz77 {

FormatInfo format();

}  // namespace lzwd::lz77
