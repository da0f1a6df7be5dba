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
  const MemoryBudget::Ticket large(budget, 80, [&woken] { woken = true; });
  const MemoryBudget::Ticket medium(budget, 25, [] {});
  EXPECT_EQ(budget.admit({80}, &large, asked), NextStep::wait_for_memory);
  EXPECT_EQ(budget.admit({25}, &medium, asked), NextStep::wait_for_memory);
  EXPECT_FALSE(held.try_add(1, spare) || woken);
  held.release();
  EXPECT_TRUE(woken);
  EXPECT_EQ(budget.admit({80}, &large, asked), NextStep::start);
  EXPECT_EQ(budget.in_use(), 80U);
  asked.release();
  budget.promote_newest();
  EXPECT_EQ(budget.admit({25}, &medium, asked), NextStep::start);
}

}  // namespace
}  // namespace lzwd
