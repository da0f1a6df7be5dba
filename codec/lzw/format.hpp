// The four LZW formats: one engine, and a dialect each.
#pragma once

#include "codec/core/format.hpp"

namespace lzwd::lzw {

FormatInfo z_format();
FormatInfo tiff_format();
FormatInfo pdf_format();
FormatInfo gif_format();

}  // namespace lzwd::lzw
