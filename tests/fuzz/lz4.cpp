#include "tests/fuzz/damaged.hpp"
#include "tests/support/stepped_helpers.hpp"

void lzwd::test::fuzz_lz4(ByteView data, Random& random) {
  // Nothing; a legacy frame; a frame of linked blocks; one of independent blocks.
  const std::array<std::string_view, 4> headers{"", "\x02\x21\x4C\x18", "\x04\x22\x4D\x18\x40\x40\xC0",
                                                "\x04\x22\x4D\x18\x60\x40\x82"};
  fuzz_decoder(Format::lz4, as_bytes(headers.at(random() % 4)), data, random);

  // A few good blocks bring the helpers in before the fuzzer's bytes.
  std::string frame(headers.back());
  for (std::size_t block = random() % 6; block > 0; --block)
    frame += std::string("\x20\x4E\x00\x80", 4) + std::string(20'000, 'a');
  std::size_t helper_steps = 0;
  require(parallel_lz4_agrees(as_bytes(frame.append(as_text(data))), random, helper_steps));
}
