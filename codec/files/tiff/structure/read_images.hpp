#pragma once

#include "codec/files/tiff/structure/images.hpp"

namespace lzwd::tiff {

// Finds the blocks that the directories point at, and decides which images can be decoded.
[[nodiscard]] Images read_images(Directories& directories, MemoryMeter& memory);

}  // namespace lzwd::tiff
