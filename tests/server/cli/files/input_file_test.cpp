#include "server/cli/files/input_file.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

namespace lzwd {
namespace {

TEST(InputFile, HasTheRightsOfItsSnapshotAndNotThoseThatItWasOpenedWith) {
  const std::string path = testing::TempDir() + "lzwd-input-" + std::to_string(getpid());
  std::ofstream(path) << "content";
  ASSERT_EQ(chmod(path.c_str(), 0644), 0);
  std::atomic<std::uint64_t> progress = 0;
  InputFile input(Location(path), progress);
  ASSERT_EQ(chmod(path.c_str(), 0400), 0);
  const bool has_new_owner = chown(path.c_str(), 4243, 4244) == 0;  // Only root can do that.

  EXPECT_TRUE(input.take_snapshot().describes(Location(path)));
  EXPECT_EQ(input.status().st_mode & 0777, 0400);
  EXPECT_EQ(input.status().st_uid == 4243 && input.status().st_gid == 4244, has_new_owner);
  unlink(path.c_str());
}

}  // namespace
}  // namespace lzwd
