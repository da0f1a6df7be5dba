#include "codec/stream/compressor.hpp"
#include "proto/body/body_run.hpp"
#include "tests/support/expect.hpp"

namespace lzwd::test {
namespace {

// Its one helper never begins, so all that a coder has read ahead waits for the coder itself.
struct IdleHelper final : Helpers {
  Loan borrow(const Wish& /*wish*/) override { return {1}; }
  void run(std::function<bool()> /*work*/) override {}
  [[nodiscard]] bool input_is_waiting() const override { return !has_paused; }

  bool has_paused = false;
};

// How much output has come before the input pauses, and how much once the pause is known.
std::pair<std::size_t, std::size_t> output_around_a_pause(const CodecRequest& request, ByteView start, bool is_helped) {
  IdleHelper helper;
  BodyRun run(make_plan(request, start, UINT64_MAX), {.helpers = is_helped ? &helper : nullptr});
  std::size_t size = 0;
  const auto count = [&size](ByteView output) { size += output.size(); };
  drain(run, start, false, count);
  const std::size_t before = size;
  helper.has_paused = true;
  drain(run, {}, false, count);
  return {before, size};
}

TEST(Pipeline, LetsEveryLayerCatchUpWhenTheInputPauses) {
  const Options lz4{.format = Format::lz4};
  Compressor compressor(lz4);
  const Bytes packed = replay(compressor, prose(3 * MiB), chunk_bytes);
  const ByteView start = ByteView(packed).first(packed.size() * 9 / 10);
  for (const CodecRequest& request : {CodecRequest{.decode = lz4}, CodecRequest{.decode = lz4, .encode = lz4}}) {
    const auto [before, after] = output_around_a_pause(request, start, true);
    EXPECT_LT(before, after);
    EXPECT_EQ(after, output_around_a_pause(request, start, false).second);
  }
}

}  // namespace
}  // namespace lzwd::test
