// Clients set Content-Encoding both when they have wrapped the data and when the data merely is gzip, and proxies
// undo it and leave the header. So the bytes decide.
#pragma once

#include "codec/stream/formats.hpp"

namespace lzwd {

// How many first bytes wraps_compressed_data() must see: a whole zstd block, if the data could be encoded at all.
[[nodiscard]] std::size_t encoding_head_bytes(ByteView head);

[[nodiscard]] bool is_encoded(Format encoding, ByteView head);

// False for data that is one layer of `encoding` around plain bytes, which the decoder proper then reads.
[[nodiscard]] bool wraps_compressed_data(Format encoding, ByteView head, const Options& decode);

}  // namespace lzwd
