#include <gtest/gtest.h>

#include "tests/codec/lzw/code_stream.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/stepped_helpers.hpp"

namespace lzwd::test {
namespace {

void spoil(Bytes& stream, Random& random) {
  const std::size_t place = 3 + random() % (stream.size() - 3);
  switch (random() % 6) {
    case 0:
      return stream.resize(place);
    case 1:
      stream[place] ^= static_cast<std::uint8_t>(1 << random() % 8);
      return;
    case 2:
      return stream.resize(stream.size() + random() % 40'000, random() % 2 == 0 ? 0 : 0x55);
    case 3:
      std::fill(stream.begin() + static_cast<std::ptrdiff_t>(place), stream.end(), 0);
      return;
    default:
      return;
  }
}

TEST(ParallelLzw, AgreesWithOneDecoderOnWholeTruncatedAndDamagedStreams) {
  std::size_t helped = 0;
  for (std::uint64_t seed = 0; seed < 1500; seed += sweep_step) {
    Random random(seed);
    const Bytes plain = medley(100'000 + random() % 300'000, seed);
    const std::array dialects{lzw::Dialect::z(16), lzw::Dialect::tiff(), lzw::Dialect::pdf(0), lzw::Dialect::gif(8)};
    const std::array<Options, 4> options{Options{.max_bits = 10 + random() % 4}, Options{Format::tiff},
                                         Options{.format = Format::pdf, .early_change = 0}, Options{Format::gif}};
    Bytes stream = compress(plain, options.at(seed % 4));
    spoil(stream, random);
    const std::array<std::uint64_t, 4> sizes{UINT64_MAX, UINT64_MAX, plain.size(), random() % plain.size()};
    EXPECT_TRUE(parallel_agrees(dialects.at(seed % 4), stream, sizes.at(random() % 4), random, helped)) << seed;
  }
  EXPECT_GT(helped, 10'000 / sweep_step);
}

TEST(ParallelLzw, TheFirstOfTwoFaultsIsTheOneReportedHoweverTheInputIsSplit) {
  const Bytes stream = CodeStream::z(16).data({'a', 'b', 'c', 'd', 400}).bytes;
  EXPECT_TRUE(refused(stream, {.size = 2}, Problem::size_mismatch, "longer"));
}

}  // namespace
}  // namespace lzwd::test
