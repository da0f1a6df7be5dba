#include "server/service/memory/turnstile.hpp"

#include <gtest/gtest.h>

namespace lzwd {
namespace {

class TurnstileTest : public testing::Test {
 protected:
  // A place that has passed, if it was due.
  std::unique_ptr<Turnstile::Place> arrive(std::uint64_t length) {
    auto place = std::make_unique<Turnstile::Place>(turnstile, length, [this] { ++wakings; });
    if (place->is_due(start)) place->begin(start);
    return place;
  }

  Turnstile turnstile{2};
  std::chrono::steady_clock::time_point start;
  int wakings = 0;
};

TEST_F(TurnstileTest, LetsTheNextInWhenOneEnds) {
  auto first = arrive(MiB);
  const auto second = arrive(MiB);
  const auto third = arrive(MiB);
  const auto fourth = arrive(MiB);
  EXPECT_FALSE(third->is_due(start));
  first.reset();
  EXPECT_EQ(wakings, 1);
  EXPECT_TRUE(third->is_due(start));
  EXPECT_FALSE(fourth->is_due(start));
}

TEST_F(TurnstileTest, MakesNoUploadWaitForThoseOfAnotherLength) {
  const std::array large{arrive(8 * MiB), arrive(9 * MiB), arrive(10 * MiB)};
  EXPECT_FALSE(large.back()->is_due(start));
  EXPECT_TRUE(arrive(MiB)->is_due(start));
  EXPECT_TRUE(arrive(100 * MiB)->is_due(start));
}

TEST_F(TurnstileTest, StopsCountingAJobAfterItsTurn) {
  const std::array places{arrive(MiB), arrive(MiB), arrive(MiB), arrive(MiB), arrive(MiB)};
  EXPECT_FALSE(places[2]->is_due(start + Turnstile::head_start / 2));
  EXPECT_TRUE(places[3]->is_due(start + Turnstile::head_start));
  EXPECT_FALSE(places[4]->is_due(start + Turnstile::head_start));
}

}  // namespace
}  // namespace lzwd
