#include "codec/lz77/compare.hpp"
#include "codec/lz77/frame_decoder.hpp"
#include "codec/lz77/sequences.hpp"
#include "codec/stream/compressor.hpp"
#include "tests/support/drawn_options.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/peers.hpp"

namespace lzwd::test {
namespace {

Bytes word(std::size_t value) {
  Bytes bytes(4);
  store(bytes.data(), static_cast<std::uint32_t>(value));
  return bytes;
}

Bytes checksum(ByteView bytes) {
  lz77::Checksum sum;
  sum.add(bytes);
  return word(sum.value());
}

Bytes block(ByteView data, std::uint32_t flag = 0) {
  return joined({word(data.size() | flag), data});
}

constexpr std::uint32_t stored = 0x80000000;
constexpr std::uint8_t linked = 0x40;
constexpr std::uint8_t independent = 0x60;

Bytes frame(std::uint8_t flags, std::initializer_list<ByteView> blocks, ByteView fields = {}) {
  const Bytes descriptor = joined({Bytes{flags, 0x40}, fields});
  return joined({word(0x184D2204), descriptor, Bytes{checksum(descriptor)[1]}, joined(blocks), word(0)});
}

Bytes skippable() {
  return joined({word(0x184D2A57), block(noise(20))});
}

// "ab", then 8 bytes from `distance` back, then "c".
Bytes sequences(std::uint8_t distance = 2) {
  return {0x24, 'a', 'b', distance, 0, 0x10, 'c'};
}

constexpr std::string_view expanded = "abababababc";

TEST(Lz4, CopiesMayOverlapTheirOwnOutput) {
  const Decoded decoded = decode(frame(independent, {block(sequences())}));
  EXPECT_EQ(as_text(decoded.bytes), expanded);
  EXPECT_EQ(decoded.details.matches, 1U);
  EXPECT_EQ(decoded.details.literals, 3U);
}

TEST(Lz4, OnlyLinkedBlocksReachIntoEarlierOnes) {
  const Bytes first = block(as_bytes("123456"), stored);
  EXPECT_EQ(as_text(decode(frame(linked, {first, block(sequences(8))})).bytes), "123456ab123456abc");
  EXPECT_TRUE(refused(frame(independent, {first, block(sequences(8))}), {}, Problem::corrupt_data, "before the start"));
  EXPECT_TRUE(
      refused(joined({frame(linked, {first}), frame(linked, {block(sequences(8))})}), {}, Problem::corrupt_data));
}

TEST(Lz4, AnEmptyStoredBlockIsNotTheEndMark) {
  EXPECT_EQ(as_text(decode(frame(independent, {word(stored), block(sequences())})).bytes), expanded);
}

TEST(Lz4, ChecksumsAreChecked) {
  const Bytes data = sequences();
  EXPECT_EQ(as_text(decode(frame(independent | 0x10, {block(data), checksum(data)})).bytes), expanded);
  EXPECT_TRUE(refused(frame(independent | 0x10, {block(data), word(1)}), {}, Problem::checksum_mismatch, "block"));
  Bytes summed = frame(independent | 0x04, {block(data)});
  EXPECT_EQ(as_text(decode(joined({summed, checksum(as_bytes(expanded))})).bytes), expanded);
  EXPECT_TRUE(refused(joined({summed, word(1)}), {}, Problem::checksum_mismatch, "content"));
  ++summed[6];
  EXPECT_TRUE(refused(summed, {}, Problem::checksum_mismatch, "header"));
}

TEST(Lz4, AContentSizeIsChecked) {
  const auto sized = [](std::size_t size) {
    return frame(independent | 0x08, {block(sequences())}, joined({word(size), word(0)}));
  };
  EXPECT_EQ(as_text(decode(sized(11)).bytes), expanded);
  EXPECT_TRUE(refused(sized(12), {}, Problem::corrupt_data, "declares 12"));
}

TEST(Lz4, SkippableLegacyAndStandardFramesMixFreely) {
  const Bytes standard = frame(independent, {block(sequences())});
  const Bytes legacy = joined({word(0x184C2102), block(sequences()), block(sequences())});
  const Bytes stream = joined({skippable(), skippable(), standard, legacy, skippable(), standard, skippable(), legacy});
  const ByteView once = as_bytes(expanded);
  EXPECT_EQ(decode(stream).bytes, joined({once, once, once, once, once, once}));
}

TEST(Lz4, ALegacyFrameMayEndWithAKernelsSizeWordZerosOrText) {
  const Bytes legacy = joined({word(0x184C2102), block(sequences())});
  for (const Bytes& after : {word(11), Bytes(2), Bytes(513), joined({word(11), Bytes(9)})}) {
    const Decoded decoded = decode(joined({legacy, after}));
    EXPECT_EQ(as_text(decoded.bytes), expanded);
    EXPECT_TRUE(decoded.details.warnings.empty());
  }
  EXPECT_EQ(decode(joined({legacy, Bytes(3), legacy})).bytes.size(), 2 * expanded.size());
  EXPECT_EQ(decode(joined({legacy, as_bytes("signed")})).details.trailing_bytes, 6U);
  EXPECT_TRUE(refused(joined({legacy, word(12)}), {}, Problem::truncated_data));
}

TEST(Lz4, ADictionaryIdMattersOnlyIfAMatchNeedsIt) {
  EXPECT_EQ(as_text(decode(frame(independent | 0x01, {block(sequences())}, word(7))).bytes), expanded);
  EXPECT_TRUE(
      refused(frame(independent | 0x01, {block(sequences(3))}, word(7)), {}, Problem::wrong_format, "dictionary"));
}

TEST(Lz4, BrokenFramesAreRefused) {
  const Bytes whole = frame(independent, {block(sequences())});
  EXPECT_TRUE(refused(ByteView(whole).first(whole.size() - 4), {}, Problem::truncated_data, "end mark"));
  EXPECT_TRUE(refused(frame(independent, {block(sequences(0))}), {}, Problem::corrupt_data, "offset 0"));
  EXPECT_TRUE(refused(frame(independent, {block(Bytes{0x30, 'a'})}), {}, Problem::corrupt_data, "inside a sequence"));
}

TEST(Lz77, WritesIndependentBlocksWithAChecksumAndStoresWhatDoesNotShrink) {
  const Bytes plain = noise(1000);
  const Bytes packed = compress(plain, {Format::lz4});
  EXPECT_EQ(packed[4], independent | 0x04);
  EXPECT_TRUE(
      std::ranges::equal(ByteView(packed).subspan(7), joined({block(plain, stored), word(0), checksum(plain)})));
}

// Checks one block's sequences, and adds up what it finds.
void audit(ByteView data, const Options& options, std::uint64_t& matches, std::uint64_t& literals) {
  const auto length = [&data](std::size_t start) {
    for (bool more = start == 15; more; start += take_front(data, 1)[0]) more = data[0] == 255;
    return start;
  };
  std::size_t since_match_start = 12;
  for (bool any_match = false;; any_match = true, ++matches) {
    const std::uint8_t token = take_front(data, 1)[0];
    const std::size_t run = take_front(data, length(token >> 4)).size();
    literals += run;
    if (data.empty()) {
      EXPECT_TRUE(!any_match || run >= 5) << "a block ends with 5 literals";
      EXPECT_GE(since_match_start + run, 12U) << "the last match starts 12 bytes or more before the end";
      return;
    }
    ASSERT_LE(load<std::uint16_t>(take_front(data, 2).data()), options.window.value_or(65535));
    since_match_start = length(token & 15) + 4;
    ASSERT_LE(since_match_start, options.lookahead.value_or(INT32_MAX));
  }
}

TEST(Lz77, MatchesKeepToTheWindowTheLookaheadAndTheEndOfBlockRules) {
  std::uint64_t all_matches = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Options options = draw_options(info_of(Format::lz4), random);
    const std::size_t size = seed % 50 == 49 ? MiB + seed : random() % (100'000 >> seed % 12);
    Compressor compressor(options);
    const Bytes packed = replay(compressor, seed < 40 ? Bytes(seed, 'x') : medley(size, seed), MiB);
    std::uint64_t matches = 0;
    std::uint64_t literals = 0;
    ByteView rest = ByteView(packed).subspan(7);
    while (const auto field = load<std::uint32_t>(take_front(rest, 4).data())) {
      const ByteView data = take_front(rest, field & ~stored);
      if ((field & stored) != 0) literals += data.size();
      if ((field & stored) == 0) audit(data, options, matches, literals);
    }
    EXPECT_EQ(compressor.details().matches, matches);
    EXPECT_EQ(compressor.details().literals, literals);
    all_matches += matches;
  }
  EXPECT_GT(all_matches, 10'000U);
}

TEST(Lz77, VectorComparingMatchesPortable) {
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    const Bytes a = noise(64, seed);
    Bytes b = a;
    for (Random random(seed); random() % 4 != 0;) b[random() % 64] ^= static_cast<std::uint8_t>(1 << random() % 8);
    std::uint64_t expected = 0;
    for (std::size_t i = 0; i < 64; i += 16) expected |= lz77::differences_portable(&a[i], &b[i]) << i;
    EXPECT_EQ(lz77::differences<64>(a.data(), b.data()), expected);
    EXPECT_EQ(lz77::common_length(a.data(), b.data(), seed % 65),
              lz77::common_length_portable(a.data(), b.data(), seed % 65));
  }
}

TEST(Lz77, BestIsAsSmallAsTheBestOfLiblz4) {
  Random random(1);
  Bytes runs;
  while (runs.size() < 300'000)
    runs = joined({runs, noise(random() % 9, random()), Bytes(random() % 600, random() % 2)});
  for (const Bytes& plain : {prose(300'000), medley(600'000), runs}) {
    const Bytes ours = compress(plain, {Format::lz4, true});
    Bytes read(plain.size());
    peers::lz4_decode(ours, read);
    EXPECT_TRUE(read == plain);
    const std::size_t theirs = peers::lz4_encode(plain, 12, read);
    EXPECT_LE(ours.size(), theirs + theirs / 2000);
  }
}

TEST(Lz77, VectorMatchLengthsEqualPortable) {
  const Bytes a = noise(80);
  for (std::size_t differs = 0; differs < a.size(); ++differs) {
    Bytes b = a;
    ++b[differs];
    for (std::size_t limit = 0; limit <= a.size(); ++limit) {
      ASSERT_EQ(lz77::common_length(a.data(), b.data(), limit), std::min(differs, limit));
      ASSERT_EQ(lz77::common_length_portable(a.data(), b.data(), limit), std::min(differs, limit));
    }
  }
}

TEST(Lz77, EveryPathDecodesAlike) {
  Bytes plain = medley(2 * MiB);
  for (std::size_t period = 1; period < 70; ++period) {
    const Bytes unit = noise(period, period);
    for (std::size_t i = 0; i < 300 + period; ++i) plain.push_back(unit[i % period]);
  }
  const Bytes packed = compress(plain, {Format::lz4});
  for (const Isa isa : {Isa::portable, best_isa()}) {
    lz77::FrameDecoder decoder(0, isa);
    EXPECT_TRUE(replay(decoder, packed, 100'000) == plain);
  }
}

}  // namespace
}  // namespace lzwd::test
