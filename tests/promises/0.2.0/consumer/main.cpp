// Uses every name that release 0.2.0 added to the header, and relies on their order. Never edit it.
#include <iostream>
#include <lzwd/lzwd.hpp>

using lzwd::Warning;

static_assert(static_cast<int>(Warning::larger) == 6 && static_cast<int>(Warning::not_recompressed) == 7 &&
              static_cast<int>(Warning::irregular_file) == 8 && static_cast<int>(Warning::reader_support) == 9 &&
              static_cast<int>(Warning::not_lines) == 10);
static_assert(static_cast<int>(lzwd::Compression::smallest) == 4 && static_cast<int>(lzwd::Predictor::portable) == 5);

int main() try {
  // A GIF file of one pixel, which lacks its trailer.
  const std::vector<std::uint8_t> file{'G', 'I', 'F', '8', '9', 'a', 1, 0, 1, 0, 0, 0,    0, ',',
                                       0,   0,   0,   0,   1,   0,   1, 0, 0, 2, 2, 0x44, 1, 0};
  const lzwd::FileOptions all{lzwd::Compression::smallest, lzwd::Predictor::portable, false, 4, 99};
  const auto& [compression, predictor, best, level, max_output] = all;
  std::vector<Warning> warnings;
  const bool unchanged = lzwd::recompress(file, all, warnings) == file;
  std::cout << (unchanged && warnings == std::vector{Warning::irregular_file}) << ' ' << *level << '\n';
} catch (const lzwd::Error&) {
  return 1;
}
