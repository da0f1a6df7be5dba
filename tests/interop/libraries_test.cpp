// libtiff, giflib and liblz4 read what we write, and we read what they write.
#include "codec/stream/compressor.hpp"
#include "tests/support/drawn_options.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/peers.hpp"

namespace lzwd::test {
namespace {

using Convert = std::function<void(ByteView, Bytes&)>;

void check_both_ways(ByteView plain, Options options, const Convert& their_encode, const Convert& their_decode) {
  for (const bool best : {false, true}) {
    options.best = best;
    Bytes read(plain.size());
    their_decode(compress(plain, options), read);
    ASSERT_TRUE(std::ranges::equal(read, plain)) << plain.size();
  }
  Bytes theirs;
  their_encode(plain, theirs);
  ASSERT_TRUE(std::ranges::equal(decompress(theirs, options_to_read(options)), plain)) << plain.size();
}

// Tries the lengths on both sides of each width change and of the first two table resets, and one of three segments.
void check_lzw(const Options& options, const Convert& their_encode, const Convert& their_decode) {
  const Bytes plain = made_encodable(noise(70'000), options);
  const auto codes_for = [&](std::size_t size) {
    Compressor compressor(options);
    std::ignore = replay(compressor, ByteView(plain).first(size), MiB);
    return compressor.details().codes.value_or(0);
  };
  const std::uint64_t first_entry = (1U << options.min_code_size.value_or(8)) + 2;
  std::vector<std::uint64_t> edges{2, 4094 - first_entry, 2 * (4094 - first_entry)};
  for (std::uint64_t entries = std::bit_ceil(first_entry); entries < 4096; entries *= 2)
    edges.push_back(entries - first_entry);
  for (const std::uint64_t edge : edges) {
    std::size_t size = 1;
    for (std::size_t stride = 32768; stride > 0; stride /= 2) size += codes_for(size + stride) + 3 < edge ? stride : 0;
    for (; codes_for(size) <= edge + 4; ++size) {
      check_both_ways(ByteView(plain).first(size), options, their_encode, their_decode);
    }
  }
  check_both_ways(made_encodable(medley(2 * MiB + 5), options), options, their_encode, their_decode);
}

TEST(Libtiff, AgreesAroundEveryWidthChangeAndReset) {
  check_lzw({Format::tiff}, peers::tiff_encode, peers::tiff_decode);
}

TEST(Libtiff, AgreesWithPdfsEarlyChange) {
  check_both_ways(medley(100'000), {Format::pdf}, peers::tiff_encode, peers::tiff_decode);
}

class Giflib : public testing::TestWithParam<int> {};

TEST_P(Giflib, AgreesAroundEveryWidthChangeAndReset) {
  const int size = GetParam();
  check_lzw(
      {.format = Format::gif, .min_code_size = size},
      [size](ByteView plain, Bytes& out) { peers::gif_encode(plain, size, out); },
      [size](ByteView stream, Bytes& out) { peers::gif_decode(stream, size, out); });
}

INSTANTIATE_TEST_SUITE_P(, Giflib, testing::Range(2, 9));

TEST(Liblz4, AgreesUnderDrawnOptions) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    const auto encode = [seed](ByteView plain, Bytes& out) {
      out.resize(peers::lz4_encode(plain, seed % 2 == 0 ? 1 : 9, out));
    };
    const Bytes plain = medley(1 + random() % (200'000 >> seed % 14), seed);
    check_both_ways(plain, draw_options(info_of(Format::lz4), random), encode, peers::lz4_decode);
  }
}

}  // namespace
}  // namespace lzwd::test
