// Constants of the LZ4 block and frame formats.
#pragma once

#include <string_view>

#include "codec/core/bytes.hpp"

namespace lzwd::lz77 {

inline constexpr std::string_view format_name = "LZ4";

inline constexpr std::uint32_t frame_magic = 0x184D2204;
inline constexpr std::uint32_t legacy_magic = 0x184C2102;
inline constexpr std::uint32_t stored_block_flag = 0x80000000;
inline constexpr std::size_t legacy_block_size = 8 * MiB;

namespace flag {
inline constexpr std::uint8_t version_mask = 0xC0;
inline constexpr std::uint8_t version_1 = 0x40;
inline constexpr std::uint8_t independent_blocks = 0x20;
inline constexpr std::uint8_t block_checksums = 0x10;
inline constexpr std::uint8_t content_size = 0x08;
inline constexpr std::uint8_t content_checksum = 0x04;
inline constexpr std::uint8_t reserved = 0x02;
inline constexpr std::uint8_t dictionary_id = 0x01;
}  // namespace flag

inline constexpr std::size_t min_match = 4;
inline constexpr std::size_t max_distance = 65535;
inline constexpr std::size_t long_length = 15;  // In a token: more length bytes follow.

// A block ends with this many literals, and its last match starts at least this far before its end.
inline constexpr std::size_t final_literals = 5;
inline constexpr std::size_t last_match_margin = 12;

// zstd shares these frames.
constexpr bool is_skippable_magic(std::uint32_t magic) {
  return (magic & 0xFFFFFFF0) == 0x184D2A50;
}

constexpr std::size_t block_size_of(unsigned id) {
  return std::size_t{1} << (8 + 2 * id);
}

constexpr std::size_t block_bound(std::size_t size) {
  return size + size / 255 + 16;
}

}  // namespace lzwd::lz77
