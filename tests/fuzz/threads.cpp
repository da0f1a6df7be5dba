// Through the public header, any number of threads gives the bytes and the error of one.
#include "tests/fuzz/fuzzing.hpp"
#include "tests/support/stepped_helpers.hpp"

namespace lzwd::test {
namespace {

std::string pulled(ByteView stream, const Options& options, Random random) {
  Reader reader = Reader::decompressor(options, [&](std::span<std::uint8_t> room) {
    const ByteView piece = take_front(stream, std::min<std::size_t>(room.size(), 1 + random() % MiB));
    std::ranges::copy(piece, room.begin());
    return piece.size();
  });
  std::string seen;
  Bytes room(64 * KiB);
  try {
    for (std::size_t size = reader.read(room); size != 0; size = reader.read(room))
      seen += as_text({room.data(), size});
  } catch (const Error& error) {
    seen += error.what();
  }
  return seen;
}

}  // namespace

void fuzz_threads(ByteView data, Random& random) {
  // Threads share only megabytes, which take long here, so most inputs stay small.
  const std::size_t size = random() % 1024 == 0 ? 2 * MiB + random() % (2 * MiB) : data.size();
  static const Bytes filler = medley(4 * MiB);
  Bytes plain(data.begin(), data.end());
  plain.insert(plain.end(), filler.begin(), filler.begin() + static_cast<std::ptrdiff_t>(size));
  const Format format = std::array{Format::z, Format::tiff, Format::lz4, Format::gzip}[random() % 4];
  const auto threads = static_cast<unsigned>(2 + random() % 3);
  Bytes packed = compress(plain, {.format = format, .threads = threads});
  require(packed == compress(plain, {.format = format}));
  if (packed.size() > 3) spoil(packed, random);
  const Options alone{.format = format, .max_output = random() % (2 * plain.size() + 1)};
  Options shared = alone;
  shared.threads = threads;
  require(pulled(packed, alone, random) == pulled(packed, shared, random));
}

}  // namespace lzwd::test
