#include "tests/fuzz/fuzzing.hpp"
#include "tests/support/stepped_helpers.hpp"

// `data` lists changes to a valid stream, or is a stretch that is spliced into it.
void lzwd::test::fuzz_parallel_lzw(ByteView data, Random& random) {
  const bool is_z = random() % 2 == 0;
  Bytes stream =
      compress(medley(10'000 + random() % 30'000, random()), is_z ? Options{.max_bits = 10} : Options{Format::tiff});
  if (random() % 2 == 0) {
    stream.insert(stream.begin() + 3 + static_cast<std::ptrdiff_t>(random() % (stream.size() - 3)), data.begin(),
                  data.end());
  } else {
    for (std::size_t i = 0; i + 3 <= data.size(); i += 3)
      stream[load<std::uint16_t>(&data[i]) % stream.size()] = data[i + 2];
  }
  std::size_t helped = 0;
  require(parallel_agrees(is_z ? lzw::Dialect::z(16) : lzw::Dialect::tiff(), stream,
                          random() % 2 == 0 ? 4 * MiB : random() % 40'000, random, helped));
}
