// Holds FrozenTable to the table that it stands in for.
#include "codec/lzw/encoding/frozen_table.hpp"

#include "codec/lzw/encoding/phrase_table.hpp"
#include "tests/support/expect.hpp"

namespace lzwd::test {
namespace {

using lzw::Code;
using lzw::Dialect;
using lzw::FrozenTable;
using lzw::PhraseTable;

// A table that has filled on `text`, and gone one code further.
struct FullTable {
  FullTable(const Dialect& dialect, ByteView text) : history(dialect.entries_to_learn() + 1) {
    table.reset(dialect, UINT64_MAX);
    open = PhraseTable::single(take_front(text, 1)[0]);
    EXPECT_EQ(table.parse(open, text, std::span(history).first(table.room())), history.size() - 1);
    EXPECT_EQ(table.parse(open, text, std::span(history).last(1)), 1U);
  }

  PhraseTable table;
  PhraseTable::Phrase open{};
  std::vector<Code> history;
};

void expect_same_phrases(const Dialect& dialect, ByteView lesson, ByteView text, Random& random) {
  FullTable full(dialect, lesson);
  Bytes storage(full.table.storage().size());
  const auto frozen = std::make_unique<FrozenTable>();
  ASSERT_TRUE(frozen->build(dialect, full.history, static_cast<std::uint8_t>(full.open.code), storage));
  while (!text.empty()) {
    ByteView chunk = text.first(std::min<std::size_t>(text.size(), random() % 30'000));
    const FrozenTable::Phrases phrases = frozen->parse(chunk);
    const ByteView taken = take_front(text, static_cast<std::size_t>(chunk.data() - text.data()));
    ByteView rest = taken;
    std::array<Code, 1> code{};
    for (std::size_t i = 0; i < phrases.codes.size(); ++i) {
      ASSERT_EQ(full.table.parse(full.open, rest, code), 1U);
      ASSERT_EQ(phrases.codes[i], code[0]);
      ASSERT_EQ(phrases.ends[i] + 1U, taken.size() - rest.size());
    }
    ASSERT_EQ(full.table.parse(full.open, rest, code), 0U);
    ASSERT_EQ(frozen->open_code(), full.open.code);
  }
}

TEST(FrozenTable, FindsTheSamePhrases) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    Random random(seed);
    const Bytes usual = seed % 3 == 0 ? prose(1'200'000) : noise(1'200'000, seed, seed % 3 == 1 ? 256 : 3 + seed);
    const Bytes text = joined({Bytes(usual.end() - 100'000, usual.end()), medley(100'000, seed)});
    expect_same_phrases(Dialect::z(seed < 9 ? 16 : 12), usual, text, random);
  }
}

// In a run, a parse that starts at the wrong place never falls into step.
TEST(FrozenTable, FollowsPhrasesThatAreLongerThanALane) {
  Random random(1);
  const Bytes lesson = joined({Bytes(3'000'000, 'a'), noise(200'000)});
  expect_same_phrases(Dialect::z(16), lesson, joined({Bytes(100'000, 'a'), noise(999), Bytes(50'000, 'a')}), random);
}

TEST(FrozenTable, LeavesStorageThatIsTooSmallAlone) {
  const FullTable full(Dialect::z(16), noise(200'000));
  Bytes storage(512 * KiB, 7);
  EXPECT_FALSE(std::make_unique<FrozenTable>()->build(Dialect::z(16), full.history, 0, storage));
  EXPECT_TRUE(storage == Bytes(512 * KiB, 7));
}

TEST(FrozenTable, MayEndOrBeClearedAnywhere) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    const Bytes frozen = noise(200'000 + Random(seed)() % 40'000, seed);
    for (const Bytes& plain : {frozen, joined({frozen, prose(100'000), noise(400'000, seed, 16)})})
      EXPECT_TRUE(decompress(compress(plain)) == plain) << seed;
  }
}

}  // namespace
}  // namespace lzwd::test
