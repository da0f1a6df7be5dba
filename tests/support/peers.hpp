// Other implementations, as oracles for the tests and peers for the benchmark. Each throws if its library fails.
#pragma once

#include <cstdint>
#include <vector>

#include "lzwd/lzwd.hpp"

namespace lzwd::peers {

using Bytes = std::vector<std::uint8_t>;

// Each replaces `out`, reusing its capacity. A decoder needs `out` to have the size of the original already.
void tiff_encode(ByteView plain, Bytes& out);
void tiff_decode(ByteView stream, Bytes& out);
void gif_encode(ByteView plain, int min_code_size, Bytes& out);
void gif_decode(ByteView stream, int min_code_size, Bytes& out);
void lz4_decode(ByteView frames, Bytes& out);

// With the settings of the lz4 tool. `out` is grown to the worst case and left so; the result is the size used.
std::size_t lz4_encode(ByteView plain, int level, Bytes& out);

}  // namespace lzwd::peers
