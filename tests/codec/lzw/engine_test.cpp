// Holds the fast LZW code to the textbook form, and its vector paths to the portable ones.
#include "codec/lzw/decoding/decoder.hpp"
#include "codec/stream/compressor.hpp"
#include "codec/textbook/lzw.hpp"
#include "tests/codec/lzw/code_stream.hpp"
#include "tests/support/drawn_options.hpp"
#include "tests/support/expect.hpp"

namespace lzwd::test {
namespace {

using lzw::Dialect;

TEST(LzwEngine, FindsTheTextbooksPhrasesUntilTheTableFills) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const std::size_t size = Random(seed)() % (65'000 >> seed % 8);
    const Bytes plain = seed % 2 == 0 ? medley(size, seed) : noise(size, seed, 1 + seed % 5);
    CodeStream expected = CodeStream::z(16);
    const textbook::Symbols text(plain.begin(), plain.end());
    for (const auto& step : textbook::lzw_encode(text, textbook::byte_alphabet()).steps) {
      expected.data({static_cast<unsigned>(step.code < 256 ? step.code : step.code + 1)});  // Past the clear code.
    }
    EXPECT_TRUE(compress(plain) == expected.bytes) << seed;
  }
}

TEST(LzwEngine, CountsTheWorkedExample) {
  Compressor compressor({});
  EXPECT_EQ(replay(compressor, as_bytes("IMUSINGVIMINMUSING"), 5).size(), 18U);
  EXPECT_EQ(compressor.details().dictionary_size, 269U);
  EXPECT_EQ(compressor.details().codes, 13U);
}

TEST(LzwEngine, BestIsNeverLargerAndHelpsOnProse) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    Options options = draw_options(all_formats()[seed % 4], random);
    const Bytes plain = made_encodable(medley(random() % (300'000 >> seed % 7), seed), options);
    options.best = false;
    const std::size_t usual = compress(plain, options).size();
    options.best = true;
    EXPECT_LE(compress(plain, options).size(), usual) << seed;
  }
  const Bytes text = prose(400'000);
  EXPECT_LT(compress(text, {.best = true, .max_bits = 12}).size(), compress(text, {.max_bits = 12}).size() * 99 / 100);
}

TEST(LzwEngine, ClearsATableThatFilledOnNoise) {
  const Bytes text = prose(1'000'000);
  const std::size_t apart = compress(noise(200'000)).size() + compress(text).size();
  EXPECT_LT(compress(joined({noise(200'000), text})).size(), apart * 105 / 100);
}

TEST(LzwEngine, DecodesLongRunsThatEndAnywhere) {
  Random random(1);
  Bytes plain(3 * MiB);
  for (int i = 0; i < 3000; ++i) {
    plain.insert(plain.end(), random() % 1500, 0);
    plain.insert(plain.end(), 1 + random() % 12, static_cast<std::uint8_t>(random() % 3));
  }
  for (const Format format : {Format::z, Format::tiff})
    EXPECT_TRUE(decompress(compress(plain, {format}), {format}) == plain);
}

TEST(LzwEngine, VectorUnpackingMatchesPortable) {
  if (best_isa() == Isa::portable) GTEST_SKIP() << "this processor has no vector path";
  for (const Dialect& dialect : {Dialect::z(16), Dialect::z(16, false), Dialect::tiff(), Dialect::gif(2)}) {
    for (unsigned width = dialect.min_width; width <= dialect.max_width; ++width) {
      for (std::size_t round = 0; round < 200; ++round) {
        Bytes bytes = noise(round * 2 + 2 + lzw::unpack_slack, round);
        // Noise has few clear codes of 16 bits.
        if (width == 16 && round % 2 == 0) store<lzw::Code>(&bytes[1 + 2 * (Random(round)() % (round + 8))], 256);
        const auto unpacked = [&](Isa isa) {
          std::vector<lzw::Code> codes(round + lzw::unpack_slack);
          const std::size_t bit = width == 16 ? 8 : round % 8;
          codes.resize(unpack(isa, dialect, bytes.data(), bit, width, std::span(codes).first(round)));
          return codes;
        };
        ASSERT_EQ(unpacked(best_isa()), unpacked(Isa::portable)) << dialect.name << ' ' << width;
      }
    }
  }
}

TEST(LzwEngine, EveryPathDecodesAlike) {
  const Bytes plain = medley(3 * MiB);
  for (const auto& [format, dialect] :
       {std::pair{Format::z, Dialect::z(16)}, {Format::tiff, Dialect::tiff()}, {Format::gif, Dialect::gif(8)}}) {
    const Bytes packed = compress(plain, {format});
    for (const Isa isa : {Isa::portable, best_isa()}) {
      lzw::Decoder decoder(dialect, UINT64_MAX, isa);
      EXPECT_TRUE(replay(decoder, packed, 100'000) == plain) << dialect.name;
    }
  }
}

}  // namespace
}  // namespace lzwd::test
