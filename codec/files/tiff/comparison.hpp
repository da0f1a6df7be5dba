#pragma once

#include "codec/files/core/fingerprint.hpp"

namespace lzwd::tiff {

// Whether two files have the same directories, the same tags but for those of the encoding and the offsets, and the
// same bytes in the blocks that lzwd does not decode. Throws if either is damaged.
[[nodiscard]] bool same_tags_and_copied_blocks(const Source& input, const Source& result);

// Of the same things, and of the bytes that no tag accounts for.
[[nodiscard]] Fingerprint fingerprint(const Source& source);

}  // namespace lzwd::tiff
