#pragma once

#include <cstdint>

namespace lzwd::tiff {

// Whether a tag is private, and not one of those whose readers are known to follow TIFF's own offsets.
[[nodiscard]] bool is_unknown_tag(std::uint16_t tag);

}  // namespace lzwd::tiff
