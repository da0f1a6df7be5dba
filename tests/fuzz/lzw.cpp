#include "tests/fuzz/damaged.hpp"

void lzwd::test::fuzz_lzw(ByteView data, Random& random) {
  const Format format = std::array{Format::z, Format::tiff, Format::pdf, Format::gif}.at(random() % 4);
  fuzz_decoder(format, as_bytes(format == Format::z ? "\x1F\x9D" : ""), data, random);
}
