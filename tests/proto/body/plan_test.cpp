#include "proto/body/body_run.hpp"
#include "tests/support/expect.hpp"

namespace lzwd::test {
namespace {

struct CountedHelpers final : Helpers {
  Loan borrow(const Wish& /*wish*/) override {
    ++wishes;
    return {};
  }
  void run(std::function<bool()> /*work*/) override {}
  [[nodiscard]] bool input_is_waiting() const override { return true; }

  unsigned wishes = 0;
};

bool asks_for_helpers(ByteView body, std::uint64_t stated_size) {
  CountedHelpers helpers;
  BodyRun run(make_plan({.encode = Options{}}, {}, stated_size), {.helpers = &helpers});
  EXPECT_FALSE(replay(run, body, chunk_bytes).empty());
  return helpers.wishes != 0;
}

TEST(Plan, BorrowsNothingForABodyThatIsKnownToBeOneSegment) {
  const Bytes body = noise(MiB);
  EXPECT_FALSE(asks_for_helpers(body, body.size()));
  EXPECT_TRUE(asks_for_helpers(body, UINT64_MAX));
}

}  // namespace
}  // namespace lzwd::test
