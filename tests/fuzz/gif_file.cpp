#include "tests/fuzz/whole_file.hpp"

void lzwd::test::fuzz_gif_file(ByteView data, Random& random) {
  const ByteView header = as_bytes({"GIF89a\x20\0\x20\0\0\0\0", 13});
  const Bytes codes = compress(noise(1024, random(), 1 + random() % 256), {Format::gif});
  Bytes frame = bytes_of({"!\xFE\1a\0,\0\0\0\0\x20\0\x20\0\0\x08", 16});
  for (ByteView rest = codes, part = rest; !part.empty();) {
    part = take_front(rest, 100);
    frame = joined({frame, Bytes{static_cast<std::uint8_t>(part.size())}, part});
  }
  const Bytes file =
      random() % 4 == 0 ? joined({header, data}) : changed(joined({header, frame, frame, as_bytes(";")}), data);
  const std::optional<Bytes> result = fuzz_rewriter(file, {.best = random() % 8 == 0});
  require(!result || result->size() <= file.size());
}
