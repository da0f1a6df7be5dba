#include "tests/fuzz/fuzzing.hpp"
#include "tests/support/plain_forms.hpp"

void lzwd::test::fuzz_branch_free(ByteView data, Random& random) {
  // Changed repeats take the input far enough to fill tables and windows.
  Bytes text(4);
  for (std::uint64_t copies = random() % 16 == 0 ? random() % 40 : 1; copies > 0; --copies) {
    const auto change = static_cast<std::uint8_t>(random() % 4);
    for (const std::uint8_t byte : data) text.push_back(byte ^ change);
  }
  text.shrink_to_fit();
  require(lanes_agree_with_textbook(lzw::Dialect::tiff(), text, random));
  require(through_two_passes(text).first == text);
  require(through_both_matchers(text) == text);
}
