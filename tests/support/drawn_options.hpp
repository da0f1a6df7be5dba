#pragma once

#include "codec/stream/formats.hpp"
#include "tests/support/samples.hpp"

namespace lzwd::test {

// Any valid options for compressing to `format`.
inline Options draw_options(const FormatInfo& format, Random& random) {
  Options options{format.format};
  for (const OptionSpec& spec : format.options) {
    // Shifted, so that the low end of a wide range is drawn too.
    const auto choices = static_cast<std::uint64_t>(spec.max - spec.min + 1);
    const std::uint64_t span = choices > 100 ? std::max<std::uint64_t>(choices >> random() % 32, 3) : choices;
    if (random() % 3 != 0) options.*spec.field = spec.min + static_cast<std::int64_t>(random() % span);
  }
  options.best = !options.level && random() % 4 == 0;
  return options;
}

inline Options options_to_read(const Options& written) {
  return {.format = written.format, .early_change = written.early_change, .min_code_size = written.min_code_size};
}

inline Bytes made_encodable(Bytes plain, const Options& options) {
  for (std::uint8_t& byte : plain) byte &= static_cast<std::uint8_t>((1 << options.min_code_size.value_or(8)) - 1);
  return plain;
}

}  // namespace lzwd::test
