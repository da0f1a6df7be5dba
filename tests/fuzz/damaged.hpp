#pragma once

#include "codec/stream/decompressor.hpp"
#include "tests/fuzz/fuzzing.hpp"
#include "tests/support/drawn_options.hpp"

namespace lzwd::test {

// Random bytes seldom get far into a decoder, so half the time `data` instead lists changes to a long, valid stream.
inline void fuzz_decoder(Format format, ByteView header, ByteView data, Random& random) {
  Options options = draw_options(info_of(format), random);
  options.best = false;
  options.level.reset();
  Bytes stream = joined({header, data});
  if (random() % 2 == 0) {
    stream = compress(made_encodable(medley(random() % 30'000, random()), options), options);
    if (random() % 2 == 0) stream = joined({stream, Bytes(random() % 9), random() % 2 == 0 ? ByteView(stream) : data});
    for (std::size_t i = 0; i + 3 <= data.size(); i += 3)
      stream[load<std::uint16_t>(&data[i]) % stream.size()] = data[i + 2];
  }
  options = options_to_read(options);
  options.max_output = 4 * MiB;
  if (random() % 4 == 0) options.size = random() % 5000;
  if (format == Format::gif && random() % 4 == 0) options.min_code_size = 1 + random() % 11;
  options.recover = random() % 2 == 0;
  agreed_outcome([&options] { return Decompressor(options); }, stream, random);
}

}  // namespace lzwd::test
