#pragma once

#include "codec/files/tiff/structure/images.hpp"

namespace lzwd::tiff {

// Checks each block against the file's size. A byte count that is 0, missing or implausible is worked out as libtiff
// does it: from the geometry if the block is uncompressed, and else up to whatever comes next in the file.
void settle_byte_counts(const Directories& file, Images& images);

}  // namespace lzwd::tiff
