#include "codec/judge/content_judge.hpp"

#include <gtest/gtest.h>

#include "tests/support/samples.hpp"

namespace lzwd::test {
namespace {

// The verdict in one word, which must not depend on how the content is split.
std::string verdict_on(std::string_view content) {
  std::string first;
  for (const std::size_t piece : {content.size(), std::size_t{1}, std::size_t{7}}) {
    const Bytes bytes = bytes_of(content);
    ContentJudge judge;
    for (ByteView rest = bytes; !rest.empty();) judge.see_output(take_front(rest, piece));
    const ContentJudge::Verdict verdict = judge.verdict();
    std::string word = verdict.is_vouched_for ? "whole" : "unknown";
    if (!verdict.why_cut.empty()) word = "cut";
    if (first.empty()) first = word;
    EXPECT_EQ(word, first) << piece;
  }
  return first;
}

TEST(ContentJudge, KnowsHowTextsEnd) {
  EXPECT_EQ(verdict_on("one\ntwo\nthree\n"), "whole");
  EXPECT_EQ(verdict_on("one\ntwo\nthree\nfo"), "cut");
  EXPECT_EQ(verdict_on("one line"), "unknown");
  EXPECT_EQ(verdict_on("[\n{\"a\": \"]\"},\n{\"a\": 2}\n]"), "whole");
  EXPECT_EQ(verdict_on("[\n{\"a\": 0},\n{\"a\": 1},\n{\"a\": 2}"), "cut");
  EXPECT_EQ(verdict_on("<items>\n<item>1</item>\n<item>2</item>\n</items>"), "whole");
  EXPECT_EQ(verdict_on("<items>\n<item>1</item>\n<item>2</item>\n<item>3</item>"), "cut");
}

TEST(ContentJudge, FindsALostSectorAcrossPieces) {
  for (const std::size_t zeros : {511, 512}) {
    ContentJudge judge;
    judge.see_input(joined({bytes_of("a"), Bytes(300)}));
    judge.see_input(joined({Bytes(zeros - 300), bytes_of("b")}));
    EXPECT_EQ(judge.verdict().has_hole, zeros == 512);
  }
}

}  // namespace
}  // namespace lzwd::test
