#include "tests/fuzz/damaged.hpp"

void lzwd::test::fuzz(ByteView data, Random& random) {
  // Nothing; a legacy frame; a frame of linked blocks; one of independent blocks.
  const std::array<std::string_view, 4> headers{"", "\x02\x21\x4C\x18", "\x04\x22\x4D\x18\x40\x40\xC0",
                                                "\x04\x22\x4D\x18\x60\x40\x82"};
  fuzz_decoder(Format::lz4, as_bytes(headers.at(random() % 4)), data, random);
}
