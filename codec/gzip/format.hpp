// gzip through zlib.
#pragma once

#include "codec/core/format.hpp"

namespace lzwd::gzip {

FormatInfo format();

}  // namespace lzwd::gzip
