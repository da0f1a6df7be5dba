#include "codec/stream/compressor.hpp"
#include "codec/stream/decompressor.hpp"
#include "tests/fuzz/fuzzing.hpp"
#include "tests/support/drawn_options.hpp"

void lzwd::test::fuzz_round_trip(ByteView data, Random& random) {
  Options options = draw_options(all_formats()[random() % all_formats().size()], random);
  if (options.level) options.level = 1 + *options.level % 6;
  // Repeats take the input far enough to fill tables and windows.
  Bytes plain;
  for (std::uint64_t copies = random() % 8 == 0 ? random() % 40 : 1; copies > 0; --copies) {
    plain.insert(plain.end(), data.begin(), data.end());
    plain.push_back(static_cast<std::uint8_t>(random()));
  }
  plain = made_encodable(plain, options);
  const Bytes packed = agreed_outcome([&] { return Compressor(options); }, plain, random).value();
  require(agreed_outcome([&] { return Decompressor(options_to_read(options)); }, packed, random) == plain);
}
