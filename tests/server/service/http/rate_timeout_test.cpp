#include "server/service/http/rate_timeout.hpp"

#include <gtest/gtest.h>

namespace lzwd {
namespace {

using namespace std::chrono_literals;

TEST(RateTimeout, EndsForATrickleButNotForASteadyPace) {
  const auto seconds_lasted = [](std::size_t bytes_per_second) {
    RateTimeout timeout(10s, 100);
    int seconds = 0;
    for (; seconds < 1000 && !timeout.exhausted(); ++seconds) {
      timeout.earn(bytes_per_second);
      timeout.spend(1s);
    }
    return seconds;
  };
  EXPECT_EQ(seconds_lasted(0), 10);
  EXPECT_EQ(seconds_lasted(50), 19);
  EXPECT_EQ(seconds_lasted(100), 1000);
}

}  // namespace
}  // namespace lzwd
