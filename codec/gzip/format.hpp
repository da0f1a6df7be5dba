// Deflate in its two wrappers, gzip and zlib.
#pragma once

#include "codec/core/format.hpp"

namespace lzwd::gzip {

FormatInfo gzip_format();
FormatInfo zlib_format();

}  // namespace lzwd::gzip
