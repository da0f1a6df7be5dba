#include "tests/fuzz/damaged.hpp"

void lzwd::test::fuzz_members(ByteView data, Random& random) {
  const Format format = std::array{Format::gzip, Format::zlib, Format::zstd}.at(random() % 3);
  fuzz_decoder(format, as_bytes(info_of(format).magics[0]), data, random);
}
