// zstd through libzstd.
#pragma once

#include "codec/core/format.hpp"

namespace lzwd::zstd {

FormatInfo format();

void check_version();

}  // namespace lzwd::zstd
