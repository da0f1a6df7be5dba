#include <gtest/gtest.h>

#include "tests/codec/lzw/code_stream.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/stepped_helpers.hpp"

namespace lzwd::test {
namespace {

TEST(ParallelLzw, AgreesWithOneDecoderOnWholeTruncatedAndDamagedStreams) {
  std::size_t helped = 0;
  for (std::uint64_t seed = 0; seed < 1500; seed += sweep_step) {
    Random random(seed);
    const Bytes plain = medley(100'000 + random() % 300'000, seed);
    const std::array dialects{lzw::Dialect::z(16), lzw::Dialect::tiff(), lzw::Dialect::pdf(0), lzw::Dialect::gif(8)};
    const std::array<Options, 4> options{Options{.max_bits = 10 + random() % 4}, Options{Format::tiff},
                                         Options{.format = Format::pdf, .early_change = 0}, Options{Format::gif}};
    Bytes stream = compress(plain, options.at(seed % 4));
    spoil(stream, random);
    const std::array<std::uint64_t, 4> sizes{UINT64_MAX, UINT64_MAX, plain.size(), random() % plain.size()};
    EXPECT_TRUE(parallel_agrees(dialects.at(seed % 4), stream, sizes.at(random() % 4), random, helped)) << seed;
  }
  EXPECT_GT(helped, 5 * MiB / sweep_step);
}

// Adds `count` random codes after a clear code. With `long_phrases` the first ones each extend the one before, so that
// the table is too large to keep as spans of the output.
void add_run(CodeStream& stream, const lzw::Dialect& dialect, std::size_t count, bool long_phrases, Random& random) {
  for (std::size_t i = 0; i < count; ++i) {
    const std::uint32_t defined = dialect.entries_after(i);
    const auto code = static_cast<unsigned>(
        long_phrases && i > 0 && i < 800 && defined < dialect.capacity ? defined : random() % (i == 0 ? 256 : defined));
    stream.data({code >= 256 && code < dialect.first_entry ? 0 : code});
  }
}

struct Writer {
  lzw::Dialect dialect;
  CodeStream stream;
};

// Our own encoder never leaves a 12-bit table full, and never writes 9 bits or no block mode.
Writer draw_writer(std::uint64_t seed) {
  const unsigned bits = seed % 50 < 2 ? 16 : 9 + static_cast<unsigned>(seed / 5 % 4);
  switch (seed % 5) {
    case 0:
    case 1:
      return {lzw::Dialect::z(bits, seed % 5 == 0), CodeStream::z(bits, seed % 5 == 0)};
    case 2:
    case 3:
      return {lzw::Dialect::pdf(seed % 5 - 2), CodeStream::pdf(seed % 5 - 2)};
    default:
      return {lzw::Dialect::gif(8), CodeStream::gif(8)};
  }
}

TEST(ParallelLzw, SharesAFullTableInEveryDialect) {
  std::array<std::size_t, 5> helped_with_no_clear{};
  for (std::uint64_t seed = 0; seed < 700; seed += sweep_step) {
    Random random(seed);
    auto [dialect, writer] = draw_writer(seed);
    const std::size_t runs = dialect.clear_code == lzw::no_code || random() % 2 == 0 ? 1 : 2 + random() % 4;
    for (std::size_t run = 0; run < runs; ++run) {
      if (run != 0) writer.clear();
      add_run(writer, dialect, 10 + random() % (dialect.capacity + 100'000 / runs), random() % 16 == 0, random);
    }
    if (!dialect.is_z) writer.end();
    spoil(writer.bytes, random);
    const std::uint64_t stop_at = random() % 4 == 0 ? random() % 500'000 : UINT64_MAX;
    std::size_t helped = 0;
    EXPECT_TRUE(parallel_agrees(dialect, writer.bytes, stop_at, random, helped)) << seed;
    if (runs == 1) helped_with_no_clear.at(seed % 5) += helped;
  }
  for (const std::size_t helped : helped_with_no_clear) EXPECT_GT(helped, 0U);
}

TEST(ParallelLzw, TheFirstOfTwoFaultsIsTheOneReportedHoweverTheInputIsSplit) {
  const Bytes stream = CodeStream::z(16).data({'a', 'b', 'c', 'd', 400}).bytes;
  EXPECT_TRUE(refused(stream, {.size = 2}, Problem::size_mismatch, "longer"));
}

}  // namespace
}  // namespace lzwd::test
