// Uses every name in the header of release 0.1.0, and relies on the order of its fields and values. Never edit it.
#include <iostream>
#include <lzwd/lzwd.hpp>

using lzwd::Format;
using Kind = lzwd::Error::Kind;

template <class... Values>
constexpr bool count_from_zero(Values... values) {
  int next = 0;
  return ((static_cast<int>(values) == next++) && ...);
}

static_assert(count_from_zero(Format::z, Format::tiff, Format::pdf, Format::gif, Format::lz4, Format::gzip,
                              Format::zstd));
static_assert(count_from_zero(Kind::bad_option, Kind::wrong_format, Kind::corrupt, Kind::truncated, Kind::size_mismatch,
                              Kind::checksum_mismatch, Kind::not_encodable, Kind::too_large));

int main() try {
  const lzwd::Options all{Format::gif, true, 1, 2, 3, 4, 5, 6, 7, 8, 9};
  std::cout << all.best << *all.level << *all.max_bits << *all.early_change << *all.min_code_size << *all.window
            << *all.lookahead << *all.size << *all.crc32 << all.max_output << '\n';

  const std::vector<std::uint8_t> plain{'1', '2', '3', '4', '5', '6', '7', '8', '9'};
  std::vector<std::uint8_t> packed;
  const lzwd::Stream::Sink keep = [&](lzwd::ByteView bytes) {
    packed.insert(packed.end(), bytes.begin(), bytes.end());
  };
  lzwd::Stream stream = lzwd::Stream::compressor({}, keep);
  stream.write(plain);
  const auto [original_bytes, compressed_bytes, crc32] = stream.finish();
  std::cout << original_bytes << ' ' << compressed_bytes << ' ' << crc32 << '\n';

  stream = lzwd::Stream::decompressor({.size = 9, .crc32 = crc32}, [](lzwd::ByteView) {});
  stream.write(packed);
  const lzwd::Stats stats = stream.finish();
  std::cout << stats.original_bytes << ' ' << stats.compressed_bytes << ' ' << stats.crc32 << '\n';
  std::cout << (lzwd::decompress(lzwd::compress(plain, {.format = Format::zstd})) == plain) << '\n';
  return lzwd::decompress(packed, {.max_output = 8}).empty() ? 1 : 2;
} catch (const lzwd::Error& error) {
  return error.kind() == Kind::too_large ? 0 : 3;
}
