// What real LZW streams do, each on a small stream built here.
#include "tests/codec/lzw/code_stream.hpp"
#include "tests/support/expect.hpp"

namespace lzwd::test {
namespace {

TEST(Z, AHeaderAloneIsAnEmptyFile) {
  EXPECT_EQ(compress({}), (Bytes{0x1F, 0x9D, 0x90}));
  EXPECT_EQ(decode(Bytes{0x1F, 0x9D, 0x90}).bytes, Bytes{});
}

TEST(Z, ABadHeaderIsRefused) {
  EXPECT_TRUE(refused(Bytes{0x1F, 0x9D}, {}, Problem::truncated_data, "header"));
  EXPECT_TRUE(refused(Bytes{0x1F, 0x9D, 0x91, 0, 0}, {}, Problem::corrupt_data, "17 bits"));
  EXPECT_TRUE(refused(Bytes{0x1F, 0x9D, 0x88, 0, 0}, {}, Problem::corrupt_data, "8 bits"));
}

TEST(Z, TheFirstCodeMustBeALiteral) {
  EXPECT_TRUE(refused(CodeStream::z(16).data({257}).bytes, {}, Problem::corrupt_data, "at byte 3"));
  EXPECT_TRUE(refused(CodeStream::z(16, false).data({256}).bytes, {}, Problem::corrupt_data, "at byte 3"));
}

TEST(Z, PaddingAfterAClearCodeIsSkippedWhateverItHolds) {
  for (std::size_t before = 250; before < 270; ++before) {
    const Decoded decoded = decode(CodeStream::z(16).literals(noise(before)).clear().data({'a', 'b', 257}).bytes);
    EXPECT_EQ(decoded.bytes, joined({noise(before), as_bytes("abab")}));
    EXPECT_EQ(decoded.details.dictionary_resets, 1U);
  }
}

TEST(Z, WithoutBlockModeEntriesStartAt256AndEachWidthChangeIsPadded) {
  const Bytes rest = noise(3000);
  EXPECT_EQ(decode(CodeStream::z(16, false).data({'a', 'b', 256}).literals(rest).bytes).bytes,
            joined({as_bytes("abab"), rest}));
}

TEST(Z, AFullTableStaysFrozenAtEveryWidth) {
  for (unsigned bits = 9; bits <= 16; ++bits) {
    const unsigned last = (1U << bits) - 1;
    const Bytes plain = noise(last + 500);
    const Decoded decoded = decode(CodeStream::z(bits).literals(plain).data({last, 257}).bytes);
    EXPECT_TRUE(decoded.bytes == joined({plain, ByteView(plain).subspan(last - 257, 2), ByteView(plain).first(2)}));
    EXPECT_EQ(decoded.details.dictionary_size, last + 1);
  }
}

TEST(Z, NineBitsAreNeverWritten) {
  EXPECT_TRUE(fails([] { std::ignore = compress({}, {.max_bits = 9}); }, Problem::bad_option, "10 to 16"));
}

TEST(Z, MostCutsLeaveATraceAndAChecksumShowsTheRest) {
  const Bytes packed = compress(prose(20'000));
  int noticed = 0;
  for (std::size_t size = 1000; size < 1500; ++size) {
    const ByteView cut = ByteView(packed).first(size);
    const bool inside_code = refused(cut, {}, Problem::truncated_data, "recover=true");
    noticed += inside_code || decode(cut).details.warnings == std::vector{Warning::maybe_cut} ? 1 : 0;
    EXPECT_TRUE(inside_code || refused(cut, {.crc32 = 1}, Problem::checksum_mismatch));
  }
  EXPECT_GT(noticed, 300);
}

TEST(Z, NoWholeFileLooksCutWhereverItEnds) {
  const Bytes plain = bytes_of(std::string(800, 'a'));
  for (std::size_t size = 0; size < plain.size(); size += sweep_step) {
    const ByteView start = ByteView(plain).first(size);
    for (const bool block_mode : {true, false}) {
      EXPECT_TRUE(decode(CodeStream::z(16, block_mode).literals(start).bytes).details.warnings.empty()) << size;
    }
    EXPECT_TRUE(size == 0 || decode(CodeStream::z(16).literals(start).clear().bytes).details.warnings.empty()) << size;
  }
}

TEST(Z, ZeroPaddingIsAWarningAndTheSizeStopsBeforeIt) {
  for (const Bytes& plain : {prose(900), prose(900'000), joined({prose(900), Bytes(5000)})}) {
    const Bytes packed = compress(plain);
    EXPECT_TRUE(decode(packed).details.warnings.empty());
    const Bytes padded = joined({packed, Bytes(512)});
    EXPECT_EQ(decode(padded).details.warnings, std::vector{Warning::zero_padding});
    const Decoded sized = decode(padded, {.size = plain.size()});
    EXPECT_TRUE(sized.bytes == plain && sized.details.warnings.empty());
    EXPECT_TRUE(refused(padded, {.size = plain.size() - 2}, Problem::size_mismatch, "longer"));
  }
}

TEST(Z, ATableThatSpansMoreThanTheKeptOutputStillWorks) {
  CodeStream stream = CodeStream::z(16).data({'x', 'y'});
  Bytes expected = bytes_of("xy");
  for (unsigned code = 258; code < 3500; ++code) {
    stream.data({code});
    expected.insert(expected.end(), code - 256, 'y');
  }
  stream.data({257, 300}).clear().data({'a', 257});
  EXPECT_TRUE(decode(stream.bytes).bytes == joined({expected, as_bytes("xy"), Bytes(44, 'y'), as_bytes("aaa")}));
}

struct Dialect12 {
  Options options;
  CodeStream start;
  unsigned literals;
};

class TwelveBit : public testing::TestWithParam<int> {
 protected:
  static Dialect12 dialect() {
    return std::vector<Dialect12>{{{Format::tiff}, CodeStream::pdf(1), 256},
                                  {{.format = Format::pdf, .early_change = 0}, CodeStream::pdf(0), 256},
                                  {{Format::pdf}, CodeStream::pdf(1), 256},
                                  {{Format::gif}, CodeStream::gif(8), 256},
                                  {{.format = Format::gif, .min_code_size = 4}, CodeStream::gif(4), 16}}
        .at(GetParam());
  }

  Options options_ = dialect().options;
  CodeStream stream_ = dialect().start;
  unsigned first_entry_ = dialect().literals + 2;
  Bytes plain_ = noise(1500, 1, dialect().literals);
};

TEST_P(TwelveBit, AMissingOrCutEndCodeIsReported) {
  const Bytes missing = stream_.clear().literals(plain_).bytes;
  const Bytes whole = stream_.end().bytes;
  EXPECT_EQ(decode(whole, options_).details.end_code, true);
  for (const ByteView bytes : {ByteView(missing), ByteView(whole).first(whole.size() - 1)}) {
    const Decoded decoded = decode(bytes, options_);
    EXPECT_EQ(decoded.bytes, plain_);
    EXPECT_EQ(decoded.details.end_code, false);
  }
}

TEST_P(TwelveBit, BytesAfterTheEndCodeAreCounted) {
  const Decoded decoded = decode(joined({stream_.clear().literals(plain_).end().bytes, noise(70'000)}), options_);
  EXPECT_EQ(decoded.bytes, plain_);
  EXPECT_EQ(decoded.details.trailing_bytes, 70'000U);
}

TEST_P(TwelveBit, WithASizeNothingFurtherIsRead) {
  options_.size = plain_.size();
  EXPECT_EQ(decode(stream_.clear().literals(plain_).data({2047, 2047}).bytes, options_).bytes, plain_);
}

TEST_P(TwelveBit, ClearCodesMayBeMissingDoubledOrLast) {
  stream_.data({1, 2, first_entry_}).clear().clear().data({3, first_entry_}).clear().end();
  EXPECT_EQ(decode(stream_.bytes, options_).bytes, (Bytes{1, 2, 1, 2, 3, 3, 3}));
}

TEST_P(TwelveBit, AFullTableIsFrozenAndEntry4095IsUsable) {
  const Bytes plain = noise(9000, 2, dialect().literals);
  const Decoded decoded = decode(stream_.clear().literals(plain).data({4095}).end().bytes, options_);
  EXPECT_EQ(decoded.bytes, joined({plain, ByteView(plain).subspan(4095 - first_entry_, 2)}));
  EXPECT_EQ(decoded.details.dictionary_size, 4096U);
}

TEST_P(TwelveBit, ATableCodeStraightAfterAClearIsRefused) {
  EXPECT_TRUE(refused(stream_.data({1, 2}).clear().data({first_entry_}).end().bytes, options_, Problem::corrupt_data));
}

TEST_P(TwelveBit, ACodePastTheNextEntryIsRefused) {
  stream_.clear().data({1, 2, first_entry_ + 2}).end();
  EXPECT_TRUE(refused(stream_.bytes, options_, Problem::corrupt_data, "past the next entry"));
}

// In this text no pair of bytes comes twice, so each byte is a code and the whole stream is known.
TEST_P(TwelveBit, WritingClearsFirstAndAt4094AndCountsTheLastCode) {
  Bytes plain;
  for (unsigned a = 0; a < dialect().literals && plain.size() < 4400; ++a) {
    for (unsigned b = a + 1; b < dialect().literals; ++b) plain.insert(plain.end(), {std::uint8_t(a), std::uint8_t(b)});
  }
  stream_.clear();
  for (std::size_t size = 0; size < plain.size(); stream_.data({plain[size++]})) {
    if (size % sweep_step == 0) {
      ASSERT_EQ(compress(ByteView(plain).first(size), options_), CodeStream(stream_).end().bytes) << size;
    }
    if (size == 4094 - first_entry_) stream_.clear();
  }
}

INSTANTIATE_TEST_SUITE_P(, TwelveBit, testing::Range(0, 5));

TEST(Tiff, AnEndCodeOneBitTooNarrowEndsTheStream) {
  const Bytes narrow = CodeStream::pdf(1).clear().literals(noise(254)).end(1).bytes;
  for (const Bytes& stream : {narrow, joined({narrow, Bytes{0}})}) {
    const Decoded decoded = decode(stream, {Format::tiff});
    EXPECT_EQ(decoded.bytes, noise(254));
    EXPECT_EQ(decoded.details.end_code, false);
  }
}

TEST(Tiff, ANarrowEndCodeThatReadsAsARealCodeIsDataUnlessTheSizeIsGiven) {
  const Bytes plain = noise(766);
  const Bytes stream = CodeStream::pdf(1).clear().literals(plain).end(1).bytes;
  EXPECT_EQ(decode(stream, {Format::tiff}).bytes, joined({plain, ByteView(plain).subspan(514 - 258, 2)}));
  EXPECT_EQ(decode(stream, {.format = Format::tiff, .size = 766}).bytes, plain);
}

TEST(Tiff, TheOldStyleIsDetected) {
  const Bytes stream = CodeStream::gif(8).clear().literals(noise(2000)).end().bytes;
  EXPECT_EQ(decode(stream, {Format::tiff}).bytes, noise(2000));
}

TEST(Gif, CodeSizesFrom1To11AreRead) {
  for (unsigned size = 1; size <= 11; ++size) {
    const Bytes plain = noise(5000, size, std::min(256U, 1U << size));
    const Options options{.format = Format::gif, .min_code_size = size};
    EXPECT_TRUE(
        decode(CodeStream::gif(size).clear().literals(plain).clear().literals(plain).end().bytes, options).bytes ==
        joined({plain, plain}));
  }
  EXPECT_TRUE(refused(CodeStream::gif(9).clear().data({1, 256}).end().bytes,
                      {.format = Format::gif, .min_code_size = 9}, Problem::corrupt_data, "over 255"));
}

TEST(Advice, NamesTheSlipThatExplainsAFailedCodeStream) {
  const Bytes plain = prose(200'000);
  EXPECT_TRUE(refused(compress(plain, {.format = Format::pdf, .early_change = 0}), {Format::pdf}, Problem::corrupt_data,
                      "early_change=0"));
  EXPECT_TRUE(refused(compress(plain, {Format::pdf}), {.format = Format::pdf, .early_change = 0}, Problem::corrupt_data,
                      "early_change=1"));
  const Bytes codes = compress(plain, {Format::gif});
  Bytes sub_blocks;
  for (ByteView rest = codes; !rest.empty();) {
    const ByteView part = take_front(rest, 254);
    sub_blocks = joined({sub_blocks, Bytes{static_cast<std::uint8_t>(part.size())}, part});
  }
  EXPECT_TRUE(refused(sub_blocks, {Format::gif}, Problem::corrupt_data, "sub-block"));
  EXPECT_TRUE(refused(joined({Bytes{8}, sub_blocks}), {Format::gif}, Problem::corrupt_data, "min_code_size=8"));
  EXPECT_FALSE(refused(noise(5000), {Format::gif}, Problem::corrupt_data, "It reads"));
}

TEST(Gif, AByteTooLargeForTheCodeSizeIsRefusedWithItsOffset) {
  const Options options{.format = Format::gif, .min_code_size = 2};
  EXPECT_TRUE(fails([&] { std::ignore = compress(Bytes{0, 3, 4}, options); }, Problem::not_encodable, "at byte 2"));
}

}  // namespace
}  // namespace lzwd::test
