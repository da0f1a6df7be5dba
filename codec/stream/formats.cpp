#include "codec/stream/formats.hpp"

#include "codec/gzip/format.hpp"
#include "codec/lz77/format.hpp"
#include "codec/lzw/format.hpp"
#include "codec/zstd/format.hpp"

namespace lzwd {

std::span<const FormatInfo> all_formats() {
  // In the order of enum Format.
  static const std::vector<FormatInfo> table{lzw::z_format(),   lzw::tiff_format(), lzw::pdf_format(),
                                             lzw::gif_format(), lz77::format(),     gzip::gzip_format(),
                                             zstd::format(),    gzip::zlib_format()};
  return table;
}

const FormatInfo& info_of(Format format) {
  const auto index = static_cast<std::size_t>(format);
  if (index >= all_formats().size()) throw Error(Error::Kind::bad_option, "The format is not one of lzwd::Format.");
  return all_formats()[index];
}

void check_libraries() {
  zstd::check_version();
}

}  // namespace lzwd
