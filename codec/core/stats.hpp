#pragma once

#include "codec/core/bytes.hpp"

namespace lzwd {

// Counts uncompressed bytes into `stats`.
void count_original(Stats& stats, ByteView bytes);

// Throws Error::Kind::too_large if `output_bytes` is past the limit.
void check_output_limit(std::uint64_t output_bytes, std::uint64_t limit);

// Eight digits, in lower case.
[[nodiscard]] std::string crc_in_hex(std::uint32_t crc);

}  // namespace lzwd
