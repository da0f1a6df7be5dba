#include "codec/lzw/decoding/output_store.hpp"

#include <gtest/gtest.h>

namespace lzwd::test {
namespace {

using lzw::OutputStore;

TEST(OutputStore, RefusesAChunkOnlyWhileAllAreInUse) {
  const auto store = std::make_shared<OutputStore>(2);
  const OutputStore::Chunk kept = store->take();
  OutputStore::Chunk second = store->take();
  const std::uint8_t* const place = second.bytes.get();
  EXPECT_NE(kept.bytes.get(), place);
  EXPECT_THROW((void)store->take(), std::bad_alloc);
  second = {};
  EXPECT_EQ(store->take().bytes.get(), place);
}

TEST(OutputStore, LivesForAsLongAsAChunkDoes) {
  auto store = std::make_shared<OutputStore>(1);
  const std::weak_ptr<OutputStore> watched = store;
  OutputStore::Chunk chunk = store->take();
  store.reset();
  EXPECT_FALSE(watched.expired());
  chunk = {};
  EXPECT_TRUE(watched.expired());
}

}  // namespace
}  // namespace lzwd::test
