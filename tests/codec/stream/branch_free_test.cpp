// LZW in lanes, and LZ77 in two passes.
#include <gtest/gtest.h>

#include "tests/support/plain_forms.hpp"

namespace lzwd::test {
namespace {

TEST(Lanes, GiveTheTextbooksCodes) {
  Random random(1);
  for (const std::size_t size : {4, 9, 5000, 150'000}) {
    for (const Bytes& text : {prose(size), noise(size), medley(size), Bytes(size)})
      EXPECT_TRUE(lanes_agree_with_textbook(lzw::Dialect::tiff(), text, random)) << size;
    EXPECT_TRUE(lanes_agree_with_textbook(lzw::Dialect::gif(2), noise(size, 1, 4), random)) << size;
  }
}

TEST(Lanes, MakeOneStreamThatIsTheSameHoweverItsInputIsSplitAndNeverBeatsBest) {
  const Bytes text = joined({noise(700'000, 1, 40), Bytes(200'000), noise(700'000, 2, 40)});
  const Bytes whole = compress(text, {.format = Format::tiff});
  EXPECT_TRUE(decompress(whole, {.format = Format::tiff}) == text);
  Bytes split;
  Stream stream = Stream::compressor({.format = Format::tiff}, [&](ByteView part) { split = joined({split, part}); });
  for (ByteView rest = text; !rest.empty();) stream.write(take_front(rest, 9973));
  stream.finish();
  EXPECT_TRUE(split == whole);
  const ByteView start = ByteView(text).first(300'000);
  EXPECT_LE(compress(start, {.format = Format::tiff, .best = true}).size(),
            compress(start, {.format = Format::tiff}).size());
}

TEST(TwoPasses, WriteWhatAPlainDecoderReads) {
  for (const std::size_t size : {13, 200, 70'000, 300'001}) {
    const Bytes text = joined({prose(std::min<std::size_t>(size, 20'000)), medley(size)});
    EXPECT_TRUE(through_two_passes(text).first == text) << size;
    EXPECT_TRUE(through_both_matchers(text) == text) << size;
  }
}

TEST(TwoPasses, LeaveNoiseAndLongMatchesToOnePassWhereverTheyBegin) {
  EXPECT_GT(through_two_passes(prose(300'000)).second, 299'000U);
  EXPECT_EQ(through_two_passes(noise(100'000)).second, 0U);
  for (const std::size_t before : {0, 30'000}) {
    const Bytes text = joined({prose(before), Bytes(100'000), prose(50'000)});
    EXPECT_LT(through_two_passes(text).second, before + 101'000) << before;
    EXPECT_TRUE(through_both_matchers(text) == text) << before;
  }
}

}  // namespace
}  // namespace lzwd::test
