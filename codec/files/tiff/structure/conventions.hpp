// What a file's readers rely on beyond its tags: the dialects of TIFF, and bytes that no tag accounts for.
#pragma once

#include "codec/files/tiff/structure/images.hpp"

namespace lzwd::tiff {

// Throws Error::Kind::unsupported_file for a dialect that cannot be carried.
void refuse_unsafe_dialects(Directories& file);

struct Conventions {
  // Also refuses planes that belong to no tag.
  Conventions(Directories& file, const Images& images);

  // A block of the input, with its leader and trailer if it has them.
  [[nodiscard]] Range with_frame(Range block) const;

  // ImageJ reads uncompressed planes in a row from the first, and knows neither predictor 3 nor BigTIFF.
  bool imagej = false;
  bool geotiff = false;

  // A cloud-optimised GeoTIFF has each block's size before it, and its last 4 bytes again after it.
  bool block_leaders = false;
  bool block_trailers = false;
  bool input_is_framed = true;  // False if the file says that it was edited since, and so may lack some of those.

  // What follows the header, where no tag accounts for it.
  Range preamble;

  // An older copy of the first image follows it.
  bool stale_plane = false;

  // The stretches of two bytes or more that no tag accounts for, and that are not all zeros.
  std::vector<Range> unowned;
  std::vector<Range> debris;  // The unaccounted bytes that debris.hpp explains.

  // The first sign of a reader that may rely on where things lie: a private tag that is not known, or bytes other than
  // zeros that no tag accounts for.
  std::optional<std::uint16_t> unknown_tag;
  std::optional<Range> unknown_bytes;

  // If a value may hold offsets that we cannot follow, all but the directories and blocks stays where it is. `pins`
  // lists the parts that stay, in order.
  bool pinned = false;
  std::vector<Range> pins;

 private:
  void find_pins(const Directories& file, const Images& images);
};

}  // namespace lzwd::tiff
