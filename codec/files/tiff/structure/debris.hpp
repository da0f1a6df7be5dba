// Bytes that no tag accounts for, but that a common writer leaves behind and nothing reads. Each kind is recognised by
// all of its bytes, and wherever a rewrite has moved it, so that an instrument's own data is never taken for it.
//
//   tifffile  After each later directory of a stack it writes that directory's values again, and points at the first.
//   GDAL      To edit a tag it writes a new directory at the end, and abandons the old one with its values.
#pragma once

#include "codec/files/tiff/structure/directories.hpp"

namespace lzwd::tiff {

// Those of `gaps` that hold only such bytes and zeros, up to the first that does not.
[[nodiscard]] std::vector<Range> find_debris(Directories& file, const std::vector<Range>& gaps);

}  // namespace lzwd::tiff
