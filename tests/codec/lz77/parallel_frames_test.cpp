#include <gtest/gtest.h>
#include <lz4frame.h>

#include "tests/support/expect.hpp"
#include "tests/support/stepped_helpers.hpp"

namespace lzwd::test {
namespace {

// One frame from liblz4, flushed at random so that its blocks differ in size.
void add_frame(Bytes& stream, ByteView plain, Random& random) {
  LZ4F_preferences_t preferences{};
  preferences.frameInfo.blockSizeID = static_cast<LZ4F_blockSizeID_t>(4 + random() % 4);
  preferences.frameInfo.blockMode = random() % 8 == 0 ? LZ4F_blockLinked : LZ4F_blockIndependent;
  preferences.frameInfo.contentChecksumFlag = static_cast<LZ4F_contentChecksum_t>(random() % 2);
  preferences.frameInfo.blockChecksumFlag = static_cast<LZ4F_blockChecksum_t>(random() % 2);
  preferences.frameInfo.contentSize = random() % 2 * plain.size();
  preferences.autoFlush = 1;
  LZ4F_cctx* context = nullptr;
  LZ4F_createCompressionContext(&context, LZ4F_VERSION);
  Bytes room(2 * plain.size() + 4 * MiB);
  std::size_t size = LZ4F_compressBegin(context, room.data(), room.size(), &preferences);
  for (const std::size_t most = random() % 4 == 0 ? MiB : 20'000; !plain.empty();) {
    const ByteView part = take_front(plain, 1 + random() % most);
    size += LZ4F_compressUpdate(context, &room[size], room.size() - size, part.data(), part.size(), nullptr);
  }
  size += LZ4F_compressEnd(context, &room[size], room.size() - size, nullptr);
  LZ4F_freeCompressionContext(context);
  stream.insert(stream.end(), room.begin(), room.begin() + static_cast<std::ptrdiff_t>(size));
}

TEST(ParallelLz4, AgreesWithOneDecoderOnWholeTruncatedAndDamagedFrames) {
  std::size_t helper_steps = 0;
  for (std::uint64_t seed = 0; seed < 1000; seed += sweep_step) {
    Random random(seed);
    Bytes stream;
    for (std::size_t frames = 1 + random() % 2; frames > 0; --frames)
      add_frame(stream, medley(50'000 + random() % (seed % 10 == 0 ? 3'000'000 : 300'000), random()), random);
    spoil(stream, random);
    EXPECT_TRUE(parallel_lz4_agrees(stream, random, helper_steps)) << seed;
  }
  EXPECT_GT(helper_steps, 5000 / sweep_step);
}

}  // namespace
}  // namespace lzwd::test
