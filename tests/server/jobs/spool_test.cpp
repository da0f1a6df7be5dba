#include "server/jobs/spool.hpp"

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
    WorkerPool pool(0);
    Spool spool(folder, pool, MemoryBudget::Lease(budget));
    std::string expected;
    for (int number = 0; expected.size() < 3 * MiB; ++number) expected += std::to_string(number);
    spool.write(0, as_bytes(expected));
    EXPECT_EQ(budget.in_use(), MiB);
    EXPECT_EQ(folder.in_use, expected.size() - MiB);
    spool.write(MiB - 3, as_bytes("across"));
    expected.replace(MiB - 3, 6, "across");
    EXPECT_TRUE(content_of(spool) == expected);
    EXPECT_TRUE(content_of(*spool.on_disk()) == expected);
    EXPECT_THROW(spool.write(spool.size(), as_bytes(expected)), Problem);
  }
  EXPECT_EQ(budget.in_use(), 0);
  EXPECT_EQ(folder.in_use, 0);
}

}  // namespace
}  // namespace lzwd
