#include "codec/stream/content_ending.hpp"

#include <gtest/gtest.h>

namespace lzwd {
namespace {

bool seems_cut(const std::string& content) {
  ContentEnding ending;
  ending.add(as_bytes(content));
  return !ending.verdict().doubt.empty();
}

TEST(ContentEnding, TakesForTextWhatHasOnlyTheUsualControls) {
  std::string lines;
  for (int number = 0; number < 2000; ++number) lines += "a line\n";
  const std::string_view usual = "\b\t\n\v\f\r\x1A\x1B";
  const std::string_view endings("\n\f\0\x1A", 4);
  for (int value = 0; value < 256; ++value) {
    const auto byte = static_cast<char>(value);
    const bool is_text = value >= ' ' || usual.find(byte) != std::string_view::npos;
    EXPECT_EQ(seems_cut(byte + lines + "a li"), is_text) << value;
    EXPECT_EQ(seems_cut(lines + "a li" + byte), is_text && endings.find(byte) == std::string_view::npos) << value;
  }
  EXPECT_FALSE(seems_cut(""));
}

}  // namespace
}  // namespace lzwd
