#include "tests/fuzz/fuzzing.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size < 2) return -1;
  lzwd::test::Random random(lzwd::load<std::uint16_t>(data));
  lzwd::test::fuzz({data + 2, size - 2}, random);
  return 0;
}
