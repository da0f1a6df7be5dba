#include "server/service/jobs/spool.hpp"

#include <gtest/gtest.h>

namespace lzwd {
namespace {

std::string content_of(const Source& source) {
  std::string content(source.size(), '\0');
  source.read(0, {reinterpret_cast<std::uint8_t*>(content.data()), content.size()});
  return content;
}

TEST(Spool, UsesSpareMemoryAndThenTheDiskAndGivesBothBack) {
  MemoryBudget budget(2 * MiB);
  SpoolFolder folder{testing::TempDir(), 4 * MiB};
  {
    WorkerPool threads(0);
    Lane& pool = threads.add_lane(1);
    Spool spool(folder, pool, MemoryBudget::Lease(budget));
    std::string expected;
    for (int number = 0; expected.size() < 3 * MiB; ++number) expected += std::to_string(number);
    spool.write(0, as_bytes(expected));
    EXPECT_EQ(budget.in_use(), MiB);
    EXPECT_EQ(folder.in_use, expected.size() - MiB);
    spool.write(MiB - 3, as_bytes("across"));
    expected.replace(MiB - 3, 6, "across");
    EXPECT_TRUE(content_of(spool) == expected);
    spool.move_to_disk();
    EXPECT_EQ(budget.in_use(), 0);
    EXPECT_TRUE(content_of(spool) == expected);
    EXPECT_THROW(spool.write(spool.size(), as_bytes(expected)), Problem);
  }
  EXPECT_EQ(budget.in_use(), 0);
  EXPECT_EQ(folder.in_use, 0);
}

TEST(Spool, GivesBackItsLoanAtAnySizeAndKeepsItsBytesInOrder) {
  MemoryBudget budget(4 * MiB);
  SpoolFolder folder{testing::TempDir(), 64 * MiB};
  WorkerPool threads(0);
  Lane& pool = threads.add_lane(1);
  std::string all;
  for (int number = 0; all.size() < 4 * MiB; ++number) all += std::to_string(number);
  for (const std::size_t size : {std::size_t{0}, 300 * KiB, 512 * KiB, 600 * KiB, MiB, 2 * MiB, 3 * MiB + 1}) {
    Spool spool(folder, pool, MemoryBudget::Lease(budget));
    spool.write(0, as_bytes(all).first(size));
    EXPECT_EQ(spool.has_loan(), size > Spool::assured_bytes);
    spool.give_back();
    EXPECT_LE(budget.in_use(), Spool::assured_bytes);
    spool.write(size, as_bytes(all).subspan(size));
    EXPECT_TRUE(content_of(spool) == all) << size;
  }
}

TEST(Spool, KeepsItsLoanIfTheDiskCannotTakeIt) {
  MemoryBudget budget(8 * MiB);
  WorkerPool threads(0);
  Lane& pool = threads.add_lane(1);
  SpoolFolder missing{"/nonexistent", 64 * MiB};
  SpoolFolder small{testing::TempDir(), MiB};
  for (SpoolFolder* const folder : {&missing, &small}) {
    Spool spool(*folder, pool, MemoryBudget::Lease(budget));
    spool.write(0, as_bytes(std::string(MiB, 'a')));
    spool.give_back();
    spool.write(MiB, as_bytes(std::string(MiB, 'b')));
    EXPECT_TRUE(spool.has_loan() && content_of(spool) == std::string(MiB, 'a') + std::string(MiB, 'b'));
  }
}

}  // namespace
}  // namespace lzwd
