// Uses the name that release 0.3.0 added to the header, and fills and unpacks its structs by position. Never edit it.
#include <iostream>
#include <lzwd/lzwd.hpp>

int main() try {
  const lzwd::Options packing{lzwd::Format::z, false, {}, 12, {}, {}, {}, {}, {}, {}, 99, false};
  const std::vector<std::uint8_t> plain(9, 'a');
  lzwd::Stream stream = lzwd::Stream::decompressor({}, [](lzwd::ByteView) {});
  stream.write(lzwd::compress(plain, packing));
  const auto [original_bytes, compressed_bytes, crc32] = stream.finish();
  if (original_bytes != plain.size() || compressed_bytes == 0 || crc32 == 0) return 1;
  std::cout << static_cast<int>(lzwd::Warning::unknown_content) << '\n';
} catch (const lzwd::Error&) {
  return 1;
}
