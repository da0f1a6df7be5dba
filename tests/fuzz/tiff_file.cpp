#include "tests/fuzz/whole_file.hpp"

namespace {

// A directory with a SubIFD and perhaps a MakerNote, and two strips or tiles of 8 x 4 pixels of 3 bytes. Now
// and then it has one strip instead, so large that it is done in segments.
lzwd::test::Bytes sound_file(lzwd::test::Random& random) {
  using namespace lzwd;
  Buffer file(as_bytes({"II*\0\x08\0\0\0\x0C\0", 10}));
  const auto entry = [&file](std::uint16_t tag, std::uint16_t type, std::uint32_t count, std::uint32_t value) {
    file.append_value(tag);
    file.append_value(type);
    file.append_value(count);
    file.append_value(value);
  };
  const bool tiled = random() % 2 == 0;
  constexpr std::uint32_t data = 10 + 12 * 12 + 4;
  const bool large = !tiled && random() % 64 == 0;
  const std::uint32_t width = large ? 360'000 : 8;
  entry(256, 4, 1, width);
  entry(257, 3, 1, large ? 4 : 8);
  entry(258, 3, 1, 8);
  entry(262, 3, 1, 2);
  entry(277, 3, 1, 3);
  entry(tiled ? 322 : 284, 3, 1, tiled ? 8 : 1);
  entry(tiled ? 323 : 278, 3, 1, 4);
  entry(tiled ? 324 : 273, large ? 4 : 3, large ? 1 : 2, large ? data + 110 : (data + 6) | (data + 110) << 16);
  entry(tiled ? 325 : 279, large ? 4 : 3, large ? 1 : 2, large ? 12 * width : 96 | 96 << 16);
  entry(330, 13, 1, data);
  entry(339, 3, 1, 1);
  entry(random() % 2 == 0 ? 37500 : 700, 7, 6, data + 102);
  file.append(test::Bytes(10));
  file.append(test::medley(200, random()));
  if (large) file.append(test::Bytes(12 * std::size_t{width}, 7));
  return recompress(file.view(), {static_cast<Compression>(random() % 4)});
}

}  // namespace

void lzwd::test::fuzz_tiff_file(ByteView data, Random& random) {
  constexpr std::array<std::string_view, 3> headers{
      {{"II*\0\x08\0\0\0", 8}, {"MM\0*\0\0\0\x08", 8}, {"II+\0\x08\0\0\0\x10\0\0\0\0\0\0\0", 16}}};
  const Bytes file =
      random() % 4 == 0 ? joined({as_bytes(headers.at(random() % 3)), data}) : changed(sound_file(random), data);
  fuzz_rewriter(file, {static_cast<Compression>(random() % 5), static_cast<Predictor>(random() % 6)});
}
