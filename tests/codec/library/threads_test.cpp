// The public header on several threads.
#include <gtest/gtest.h>

#include <filesystem>
#include <future>
#include <thread>

#include "tests/support/libtiff_files.hpp"
#include "tests/support/stepped_helpers.hpp"

namespace lzwd::test {
namespace {

std::ptrdiff_t threads_running() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
}

Reader::Source source_of(ByteView& rest) {
  return [&rest](std::span<std::uint8_t> room) {
    const ByteView piece = take_front(rest, room.size());
    std::ranges::copy(piece, room.begin());
    return piece.size();
  };
}

// The output up to any fault, and then the fault.
std::string pushed(ByteView stream, const Options& options,
                   decltype(&Stream::compressor) open = &Stream::decompressor) {
  std::string seen;
  Stream coder = open(options, [&](ByteView bytes) { seen += as_text(bytes); });
  try {
    while (!stream.empty()) coder.write(take_front(stream, 700'001));
    coder.finish();
  } catch (const Error& error) {
    seen += error.what();
  }
  return seen;
}

class Threads : public testing::TestWithParam<Format> {
 protected:
  Bytes plain = medley(6 * MiB);
};

INSTANTIATE_TEST_SUITE_P(Library, Threads,
                         testing::Values(Format::z, Format::tiff, Format::lz4, Format::gzip, Format::zstd));

TEST_P(Threads, GiveTheBytesAndErrorsOfOne) {
  Bytes packed = compress(plain, {.format = GetParam()});
  const Options three{.format = GetParam(), .threads = 3};
  EXPECT_TRUE(compress(plain, three) == packed);
  Bytes room(plain.size());
  EXPECT_EQ(decompress_into(packed, room, three), plain.size());
  EXPECT_TRUE(room == plain);
  std::fill_n(packed.begin() + std::ssize(packed) * 2 / 3, 9999, 0xFF);
  packed.resize(packed.size() - 99);
  EXPECT_TRUE(pushed(packed, three) == pushed(packed, {.format = GetParam()}));
}

TEST_P(Threads, GiveExactlyAsMuchAsALimitAllows) {
  const Bytes packed = compress(plain, {.format = GetParam()});
  const std::size_t limit = packed.size() - 999;
  const std::string first_packed(as_text(packed).substr(0, limit));
  const std::string first_plain(as_text(plain).substr(0, limit));
  for (const unsigned threads : {1, 3}) {
    const Options limited{.format = GetParam(), .max_output = limit, .threads = threads};
    EXPECT_TRUE(pushed(plain, limited, &Stream::compressor).starts_with(first_packed + "The output is larger"));
    EXPECT_TRUE(pushed(packed, limited).starts_with(first_plain + "The output is larger"));
  }
  const auto too_long = [&](unsigned threads) {
    return pushed(packed, {.format = GetParam(), .size = plain.size() - 999, .threads = threads});
  };
  EXPECT_TRUE(too_long(3) == too_long(1));
}

TEST_P(Threads, CallTheSinkOnlyOnTheCallersThreadAndMayBeDestroyedMidway) {
  const auto sink = [caller = std::this_thread::get_id()](ByteView) { EXPECT_EQ(std::this_thread::get_id(), caller); };
  const Bytes packed = compress(plain, {.format = GetParam()});
  for (const std::size_t tenths : {1, 5, 9}) {
    const Options options{.format = GetParam(), .threads = 4};
    Stream::compressor(options, sink).write(ByteView(plain).first(plain.size() * tenths / 10));
    Stream::decompressor(options, sink).write(ByteView(packed).first(packed.size() * tenths / 10));
  }
}

TEST(LibraryThreads, StartOnlyIfAskedFor) {
  const Bytes plain = prose(9 * MiB);
  // A sanitizer starts a thread of its own with the first. This one stays, since one that has ended is listed a while.
  std::promise<void> never_kept;
  const std::jthread first([ended = never_kept.get_future()] { ended.wait(); });
  const std::promise<void> ends_it = std::move(never_kept);
  for (const unsigned threads : {1, 2}) {
    const std::ptrdiff_t before = threads_running();
    Stream stream = Stream::compressor({.threads = threads}, [](ByteView) {});
    stream.write(plain);
    EXPECT_EQ(threads_running() > before, threads > 1);
  }
}

TEST(LibraryThreads, GiveTheSameBytesBeforeAFaultInAShortFrame) {
  Bytes packed = compress(prose(99), {.format = Format::lz4});
  packed.back() ^= 1;
  EXPECT_EQ(pushed(packed, {.threads = 2}), pushed(packed, {}));
}

TEST(LibraryThreads, GiveTheSameWholeFile) {
  for (const std::uint32_t rows : {16, 3000}) {
    const Bytes file =
        peers::write_tiff_file({2000, 3000, rows, 0, 8, 1, false, false, false, false, false, 1, 1, 1}, 1);
    const Result packed = recompress_with_report(file, {.threads = 3});
    EXPECT_TRUE(packed.bytes == recompress(file));
    EXPECT_EQ(packed.report.images, 1);
    EXPECT_TRUE(peers::read_tiff_blocks(recompress(packed.bytes, {.compression = Compression::none, .threads = 3})) ==
                peers::read_tiff_blocks(file));
  }
}

TEST(Library, DecompressIntoRefusesTooLittleRoomAndWritesNothingPastIt) {
  const Bytes plain = prose(300'000);
  Bytes room(plain.size(), 0xEE);
  try {
    decompress_into(compress(plain), std::span(room).first(plain.size() - 1));
    ADD_FAILURE();
  } catch (const Error& error) {
    EXPECT_EQ(error.kind(), Error::Kind::too_large);
  }
  EXPECT_EQ(room.back(), 0xEE);
}

TEST(Library, AReaderTakesOnlyTheInputThatItNeeds) {
  const Bytes member = compress(Bytes(8 * MiB), {.format = Format::zstd});
  Bytes bomb;
  for (int copy = 0; copy < 20'000; ++copy) bomb.insert(bomb.end(), member.begin(), member.end());
  ByteView rest = bomb;
  Reader reader = Reader::decompressor({}, source_of(rest));
  Bytes room(1000);
  EXPECT_EQ(reader.read(room), room.size());
  EXPECT_GT(rest.size(), bomb.size() / 2);
}

TEST(Library, TheReportHasTheWarningsTheFiguresAndASkippedFault) {
  const Bytes plain = prose(100'000);
  const Result packed = compress_with_report(plain, {.max_bits = 12});
  EXPECT_EQ(packed.report.dictionary_capacity, 4096);
  EXPECT_EQ(packed.report.stats.compressed_bytes, packed.bytes.size());
  const Bytes gzip = compress(plain, {.format = Format::gzip});
  const Report cut = decompress_with_report(ByteView(gzip).first(9999), {.recover = true}).report;
  EXPECT_EQ(cut.warnings, std::vector{Warning::incomplete});
  EXPECT_TRUE(cut.skipped_fault && cut.skipped_fault->kind() == Error::Kind::truncated);
}

TEST(Library, ASizeThatIsOnlyClaimedTakesNoMemory) {
  EXPECT_THROW(std::ignore = decompress(compress(prose(1000)), {.size = std::uint64_t{1} << 50}), Error);
}

}  // namespace
}  // namespace lzwd::test
