#include "server/service/memory/memory_budget.hpp"

#include <gtest/gtest.h>

namespace lzwd {
namespace {

using enum Ceiling;

TEST(MemoryBudget, AdmitsInTurnAndKeepsSpareMemoryFromThoseWhoWait) {
  MemoryBudget budget(100);
  MemoryBudget::Lease held(budget);
  MemoryBudget::Lease asked(budget);
  EXPECT_FALSE(held.try_add(51, spare));
  EXPECT_TRUE(held.try_add(30, spare));
  bool woken = false;
  MemoryBudget::Ticket large(budget, 80, [&woken] { woken = true; });
  MemoryBudget::Ticket medium(budget, 15, [] {});
  EXPECT_FALSE(large.redeem(asked) || medium.redeem(asked) || held.try_add(1, spare) || woken);
  held.release();
  EXPECT_TRUE(woken && large.redeem(asked));
  budget.promote_newest();
  EXPECT_TRUE(medium.redeem(asked));
  EXPECT_EQ(budget.in_use(), 95U);
}

TEST(MemoryBudget, LetsAnOrdinaryRequestPassOnlyHugeOnes) {
  MemoryBudget budget(100);
  MemoryBudget::Lease lease(budget);
  const MemoryBudget::Ticket huge(budget, 40, [] {});
  MemoryBudget::Ticket first(budget, 5, [] {});
  MemoryBudget::Ticket second(budget, 5, [] {});
  EXPECT_FALSE(second.redeem(lease));
  EXPECT_TRUE(first.redeem(lease));
}

}  // namespace
}  // namespace lzwd
