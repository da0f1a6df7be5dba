// What follows the data, and what can be had of data that is cut or damaged.
#include "codec/stream/compressor.hpp"
#include "tests/support/expect.hpp"

namespace lzwd::test {
namespace {

class Members : public testing::TestWithParam<Format> {
 protected:
  Bytes plain_ = prose(3000);
  Bytes member_ = compress(plain_, {GetParam()});

  [[nodiscard]] Options with_checksum() const {
    Compressor compressor({});
    std::ignore = replay(compressor, plain_, MiB);
    return {.crc32 = compressor.report().stats.crc32};
  }
};

TEST_P(Members, AreAllReadWithAnyZerosBetweenAndAfter) {
  for (const std::size_t zeros : {0, 1, 3, 4, 9, 70'000}) {
    const Bytes padding(zeros);
    const Decoded decoded = decode(joined({member_, padding, compress({}, {GetParam()}), member_, padding}));
    EXPECT_TRUE(decoded.bytes == joined({plain_, plain_}) && decoded.details.warnings.empty());
    EXPECT_EQ(decoded.details.trailing_bytes.value_or(0), zeros);
  }
}

TEST_P(Members, HaveOneChecksumBetweenThem) {
  const Bytes empty = compress({}, {GetParam()});
  for (const Bytes& packed : {member_, joined({empty, member_, empty}),
                              joined({compress(ByteView(plain_).first(1000), {GetParam()}), empty,
                                      compress(ByteView(plain_).subspan(1000), {GetParam()})})}) {
    Decompressor decompressor({});
    EXPECT_EQ(replay(decompressor, packed, 100), plain_);
    EXPECT_EQ(decompressor.stats().crc32, with_checksum().crc32);
  }
}

TEST_P(Members, AShortTailIsAWarningAndALongOneAnError) {
  for (const Bytes& tail : {bytes_of("\n"), Bytes(4096, 'a'), joined({Bytes(9000), as_bytes("sign"), Bytes(9000)})}) {
    const Decoded decoded = decode(joined({member_, tail}));
    EXPECT_EQ(decoded.bytes, plain_);
    EXPECT_EQ(decoded.details.warnings, std::vector{Warning::trailing_data});
    EXPECT_EQ(decoded.details.trailing_bytes, tail.size());
  }
  EXPECT_TRUE(refused(joined({member_, Bytes(4097, 'a')}), {}, Problem::corrupt_data, "recover"));
  EXPECT_TRUE(refused(joined({member_, ByteView(member_).first(3)}), {}, Problem::truncated_data, "recover"));
}

TEST_P(Members, AnyTailPassesIfTheChecksumMatches) {
  for (const Bytes& tail : {Bytes(9000, 'a'), joined({ByteView(member_).first(member_.size() - 1)})}) {
    Decompressor decompressor(with_checksum());
    EXPECT_EQ(replay(decompressor, joined({member_, tail}), 7), plain_);
    EXPECT_EQ(decompressor.details().warnings, std::vector{Warning::trailing_data});
  }
  EXPECT_TRUE(decode(joined({member_, compress({}, {GetParam()})}), with_checksum()).details.warnings.empty());
  EXPECT_TRUE(refused(joined({member_, member_}), with_checksum(), Problem::checksum_mismatch));
}

TEST_P(Members, MayBeWrittenToWithNothingAnyNumberOfTimes) {
  Bytes output;
  Stream stream = Stream::decompressor({}, [&output](ByteView chunk) { output = joined({output, chunk}); });
  for (ByteView rest = member_; !rest.empty(); stream.write(take_front(rest, 100))) {
    for (int i = 0; i < 40; ++i) stream.write({});
  }
  stream.finish();
  EXPECT_TRUE(output == plain_ && stream.warnings().empty());
}

INSTANTIATE_TEST_SUITE_P(, Members, testing::Values(Format::gzip, Format::zlib, Format::zstd, Format::lz4),
                         [](const auto& test) { return std::string(info_of(test.param).name); });

TEST(Recover, GivesTheSameBytesHoweverTheDataIsSplit) {
  const Bytes plain = medley(400'000);
  for (const FormatInfo& format : all_formats()) {
    const Bytes packed = compress(plain, {format.format});
    Random random(1);
    for (int round = 0; round < 30; ++round) {
      const std::size_t place = 20 + random() % (packed.size() - 40);
      Bytes damaged = joined({ByteView(packed).first(place)});
      if (round % 2 == 1) damaged = joined({damaged, noise(20, round), ByteView(packed).subspan(place + 20)});
      const Options options{.format = format.format, .crc32 = 1, .recover = true};
      Decompressor whole(options);
      Decompressor split(options);
      const Bytes output = replay(whole, damaged, SIZE_MAX / 2);
      ASSERT_TRUE(output == replay(split, damaged, 1 + random() % 3000, round)) << format.name << round;
      EXPECT_EQ(whole.details().warnings.back(), Warning::incomplete);
      EXPECT_TRUE(round % 2 == 1 || std::ranges::equal(output, ByteView(plain).first(output.size())));
    }
  }
}

TEST(Recover, LeavesLimitsAndUnknownDataAsErrors) {
  EXPECT_TRUE(refused(compress(Bytes(5000)), {.max_output = 100, .recover = true}, Problem::too_large));
  EXPECT_TRUE(refused(noise(100), {.recover = true}, Problem::wrong_format));
  EXPECT_TRUE(refused(as_bytes("x^2 + y^2 is text that begins as zlib does"), {.recover = true}, Problem::wrong_format,
                      "plain text"));
}

TEST(Warnings, SayWhenTheOutputIsItselfCompressed) {
  EXPECT_EQ(decode(compress(compress(prose(99)), {Format::gzip})).details.warnings,
            std::vector{Warning::still_compressed});
  EXPECT_TRUE(decode(compress(as_bytes("x^2"))).details.warnings.empty());
}

TEST(Detection, NamesWhatCameInPlaceOfTheData) {
  using namespace std::string_view_literals;
  for (const auto& [data, name] : {std::pair{"\n <!DOCTYPE html><title>Log in"sv, "HTML"},
                                   {"version https://git-lfs.github.com/spec/v1\noid sha256:", "Git LFS"},
                                   {"H4sIAAAAAAAAA0tMSgYAwkEkNQMAAAA=\n", "base64"},
                                   {"\x1F\xEF\xBF\xBD\x08\0"sv, "UTF-8"},
                                   {"\xFF\xFE{\0"sv, "UTF-16"},
                                   {"{\0\"\0d\0a\0t\0a\0"sv, "UTF-16"},
                                   {"mozLz40\0\1"sv, "mozLz4"},
                                   {"LZ4Block\x10", "lz4-java"},
                                   {"Dear reader,\r\n", "plain text"}}) {
    EXPECT_TRUE(refused(as_bytes(data), {}, Problem::wrong_format, name));
    EXPECT_FALSE(refused(as_bytes(data), {}, Problem::wrong_format, "format=tiff")) << name;
  }
  EXPECT_TRUE(refused(compress(prose(99), {Format::tiff}), {}, Problem::wrong_format, "format=tiff"));
}

}  // namespace
}  // namespace lzwd::test
