// Whole TIFF files by libtiff, as the oracle for the rewriter. Each call throws if libtiff fails.
#pragma once

#include "tests/support/samples.hpp"

namespace lzwd::peers {

struct TiffShape {
  std::uint32_t width;
  std::uint32_t length;
  std::uint32_t block_length;
  std::uint32_t tile_width;  // 0 for strips.
  int bits;
  int samples;
  bool floats;
  bool planar;
  bool big_endian;
  bool big_tiff;
  bool reversed_bits;
  int compression;
  int predictor;
  int pages;
};

// Filled with seeded samples.
[[nodiscard]] test::Bytes write_tiff_file(const TiffShape& shape, std::uint64_t seed);

// Every block of every page, as libtiff decodes it.
[[nodiscard]] std::vector<test::Bytes> read_tiff_blocks(ByteView file);

}  // namespace lzwd::peers
