// What a file's readers rely on beyond its tags: the dialects of TIFF, and bytes that no tag accounts for.
#pragma once

#include "codec/files/tiff/images.hpp"

namespace lzwd::tiff {

// Throws Error::Kind::unsupported_file for a dialect that cannot be carried.
void refuse_unsafe_dialects(Directories& file);

struct Conventions {
  // Also refuses planes that belong to no tag, and sharing that would blow the result up.
  Conventions(Directories& file, const Images& images);

  // ImageJ reads uncompressed planes in a row from the first, and knows neither predictor 3 nor BigTIFF.
  bool imagej = false;

  // A cloud-optimised GeoTIFF has each block's size before it, and its last 4 bytes again after it.
  bool block_leaders = false;
  bool block_trailers = false;

  // What follows the header and what ends the file, where no tag accounts for them.
  Range preamble;
  Range epilogue;

  // If a value may hold offsets that we cannot follow, all but the directories and blocks stays where it is. These
  // are those parts, in order.
  bool pinned = false;
  std::vector<Range> pins;
};

// Whether the entry's value is a list that the rewriter makes anew.
[[nodiscard]] bool is_block_list(const Entry& entry);

}  // namespace lzwd::tiff
