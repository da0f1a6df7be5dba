// Properties that hold for every format, under drawn options and splits.
#include "codec/stream/compressor.hpp"
#include "tests/support/drawn_options.hpp"
#include "tests/support/expect.hpp"

namespace lzwd::test {
namespace {

class EveryFormat : public testing::TestWithParam<Format> {
 protected:
  static const FormatInfo& format() { return info_of(GetParam()); }
  static bool is_lzw() { return format().algorithm == "lzw"; }
};

TEST_P(EveryFormat, GivesTheSameBytesAndFiguresHoweverItIsSplit) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Options options = draw_options(format(), random);
    const Bytes plain = made_encodable(medley(seed < 3 ? seed : random() % (400'000 >> seed % 10), seed), options);
    Compressor compressor(options);
    const Bytes packed = replay(compressor, plain, 1 + (100'000 >> random() % 16), seed);
    ASSERT_TRUE(packed == compress(plain, options));

    Decompressor decompressor(options_to_read(options));
    ASSERT_TRUE(replay(decompressor, packed, 1 + (100'000 >> random() % 16), seed) == plain);
    // A decoder cannot know a smaller window that the encoder kept to.
    if (!options.window) EXPECT_EQ(summary(decompressor.report()), summary(compressor.report()));
  }
}

TEST_P(EveryFormat, JoinsSegmentsAtAndAroundTheirEdges) {
  const Options options{GetParam()};
  const std::uint64_t segment = std::min<std::uint64_t>(format().plan(options, {}).segment_size, 4 * MiB);
  const Bytes plain = medley(segment + 1);
  for (const std::size_t size : {segment - 1, segment, segment + 1}) {
    Compressor compressor(options);
    const Bytes packed = replay(compressor, ByteView(plain).first(size), MiB);
    Decompressor decompressor(options);
    EXPECT_TRUE(std::ranges::equal(replay(decompressor, packed, MiB), ByteView(plain).first(size)));
    EXPECT_EQ(summary(decompressor.report()), summary(compressor.report()));
  }
}

TEST_P(EveryFormat, NeverPassesOffDamageWhenGivenTheChecksum) {
  const Bytes plain = medley(20'000);
  Compressor compressor({GetParam()});
  const Bytes packed = replay(compressor, plain, MiB);
  Random random(7);
  int noticed = 0;
  for (int round = 0; round < 300; ++round) {
    Bytes damaged = packed;
    if (round % 2 == 0) damaged.resize(random() % packed.size());
    if (round % 2 == 1) damaged[random() % packed.size()] ^= 1 << random() % 8;
    try {
      EXPECT_TRUE(decompress(damaged, {.format = GetParam(), .crc32 = compressor.report().stats.crc32}) == plain);
    } catch (const Error& error) {
      EXPECT_EQ(Problem::from(error).status(), 422U) << error.what();
      ++noticed;
    }
  }
  EXPECT_GT(noticed, 280);
}

TEST_P(EveryFormat, ShowsACutWhereTheFormatCan) {
  const Bytes plain = medley(600);
  const Bytes packed = compress(plain, {GetParam()});
  for (std::size_t size = 4; size < packed.size() - (is_lzw() ? 3 : 0); ++size) {
    const ByteView cut = ByteView(packed).first(size);
    if (is_lzw()) {
      const Options sized{.format = GetParam(), .size = plain.size()};
      EXPECT_TRUE(refused(cut, sized, Problem::size_mismatch) || refused(cut, sized, Problem::truncated_data)) << size;
    } else {
      EXPECT_TRUE(refused(cut, {}, Problem::truncated_data, "at byte")) << size;
    }
  }
}

TEST_P(EveryFormat, HoldsOutputToTheExpectedSize) {
  const Bytes plain = prose(5000);
  const Bytes packed = compress(plain, {GetParam()});
  EXPECT_EQ(decode(packed, {.format = GetParam(), .size = 5000}).bytes, plain);
  EXPECT_TRUE(refused(packed, {.format = GetParam(), .size = 5001}, Problem::size_mismatch, "5001"));
  for (const std::size_t size : {0, 1, 4999}) {
    const Options shorter{.format = GetParam(), .size = size};
    if (format().magics.empty()) {
      EXPECT_EQ(decode(packed, shorter).bytes, joined({ByteView(plain).first(size)}));
    } else {
      EXPECT_TRUE(refused(packed, shorter, Problem::size_mismatch, "longer"));
    }
  }
}

TEST_P(EveryFormat, StopsAtTheOutputLimit) {
  const Bytes zeros(MiB);
  const Bytes packed = compress(zeros, {GetParam()});
  EXPECT_TRUE(decompress(packed, {.format = GetParam(), .max_output = MiB}) == zeros);
  EXPECT_TRUE(refused(packed, {.format = GetParam(), .max_output = MiB - 1}, Problem::too_large));
  const Options tight{.format = GetParam(), .max_output = packed.size() - 1};
  EXPECT_TRUE(fails([&] { std::ignore = compress(zeros, tight); }, Problem::too_large));
}

TEST_P(EveryFormat, RefusesEmptyInput) {
  EXPECT_TRUE(refused({}, {GetParam()}, Problem::wrong_format, "empty"));
}

INSTANTIATE_TEST_SUITE_P(, EveryFormat,
                         testing::Values(Format::z, Format::tiff, Format::pdf, Format::gif, Format::lz4, Format::gzip,
                                         Format::zstd, Format::zlib),
                         [](const auto& test) { return std::string(info_of(test.param).name); });

TEST(Stream, ErrorsArePermanent) {
  Stream stream = Stream::decompressor({}, [](ByteView) {});
  EXPECT_TRUE(fails([&] { stream.write(prose(100)); }, Problem::wrong_format));
  EXPECT_TRUE(fails([&] { stream.write(compress(prose(10))); }, Problem::wrong_format));
  EXPECT_TRUE(fails([&] { stream.finish(); }, Problem::wrong_format));
}

TEST(Stream, ReportsZlibsChecksumAndEndsOnce) {
  Stream stream = Stream::compressor({}, [](ByteView) {});
  stream.write(bytes_of("123456789"));
  EXPECT_EQ(stream.finish().crc32, 0xCBF43926U);
  EXPECT_THROW(stream.finish(), std::logic_error);
}

TEST(Detection, NamesDataOfOtherKinds) {
  using namespace std::string_view_literals;
  for (const auto& [magic, name] : {std::pair{"II*\0"sv, "TIFF file"},
                                    {"MM\0*"sv, "TIFF file"},
                                    {"GIF89a", "GIF file"},
                                    {"%PDF-1.4", "PDF file"},
                                    {"PK\3\4", "zip"},
                                    {"BZh9", "bzip2"},
                                    {"\3757zXZ\0"sv, "xz"}}) {
    const Bytes file = joined({as_bytes(magic), noise(200)});
    for (const Options& options : {Options{}, Options{Format::z}, Options{Format::tiff}, Options{Format::gif}}) {
      EXPECT_TRUE(refused(file, options, Problem::wrong_format, name));
    }
  }
  EXPECT_TRUE(refused(compress(prose(99), {Format::gzip}), {Format::z}, Problem::wrong_format, "gzip, not z"));
}

TEST(Zstd, RefusesAHugeZstdWindowBeforeAllocatingIt) {
  EXPECT_TRUE(refused(Bytes{0x28, 0xB5, 0x2F, 0xFD, 0x00, 20 << 3, 1, 0, 0}, {}, Problem::too_large, "window"));
}

}  // namespace
}  // namespace lzwd::test
