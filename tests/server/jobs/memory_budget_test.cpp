#include "server/jobs/memory_budget.hpp"

#include <gtest/gtest.h>

namespace lzwd {
namespace {

using enum MemoryBudget::Ceiling;

TEST(MemoryBudget, AdmitsInTurnAndKeepsSpareMemoryFromThoseWhoWait) {
  MemoryBudget budget(100);
  MemoryBudget::Lease held(budget);
  MemoryBudget::Lease asked(budget);
  EXPECT_FALSE(held.try_add(51, half));
  EXPECT_TRUE(held.try_add(30, half));
  bool woken = false;
  MemoryBudget::Ticket large(budget, [&woken] { woken = true; });
  MemoryBudget::Ticket small(budget, [] {});
  EXPECT_FALSE(large.redeem(80, asked) || small.redeem(1, asked) || held.try_add(1, half) || woken);
  held.release();
  EXPECT_TRUE(woken && large.redeem(80, asked));
  budget.promote_newest();
  EXPECT_TRUE(small.redeem(1, asked));
  EXPECT_EQ(budget.in_use(), 81U);
}

}  // namespace
}  // namespace lzwd
