#pragma once

#include "codec/core/coder.hpp"

namespace lzwd {

// `crc` carried on over `bytes`, as zlib computes it.
[[nodiscard]] std::uint32_t update_crc32(std::uint32_t crc, ByteView bytes);

// Counts uncompressed bytes into `stats`.
void count_original(Stats& stats, ByteView bytes);

// Whether both are known, and their uncompressed bytes have the same size and checksum.
[[nodiscard]] inline bool same_content(const std::optional<Stats>& a, const std::optional<Stats>& b) {
  return a && b && a->original_bytes == b->original_bytes && a->crc32 == b->crc32;
}

// Adds the counts of bytes that follow those in `stats`.
void append_stats(Stats& stats, const Stats& next);

// Adds the details of another stream: the largest dictionary, and the sum of the counts.
void merge_details(FormatDetails& details, const FormatDetails& other);

// The message for output that goes on past the option `size`.
[[nodiscard]] Message longer_than_expected(std::uint64_t size);

// Throws unless the whole output has the options' `size` and `crc32`.
void check_expected(const Options& options, const Stats& stats);

// Throws Error::Kind::too_large if `output_bytes` is past the limit.
void check_output_limit(std::uint64_t output_bytes, std::uint64_t limit);

// The compression ratio, or 0 if either size is 0.
[[nodiscard]] inline double ratio_of(std::uint64_t original, std::uint64_t compressed) {
  return compressed == 0 ? 0 : static_cast<double>(original) / static_cast<double>(compressed);
}

// A checksum as eight hex digits, in lower case.
[[nodiscard]] std::string crc_in_hex(std::uint32_t crc);

}  // namespace lzwd
