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

TEST(ContentEnding, JudgesTheSameTailHoweverTheContentIsCut) {
  // The zero is the last byte that lies before the 4 KiB of the tail, or the first that lies in them.
  for (const std::size_t after_zero : {4096U, 4095U}) {
    const std::string content = std::string(9000, '\n') + '\0' + std::string(after_zero, 'a');
    for (const std::size_t piece : {1U, 1000U, 4096U, 5000U, 20000U}) {
      ContentEnding ending;
      for (ByteView rest = as_bytes(content); !rest.empty();) ending.add(take_front(rest, piece));
      EXPECT_EQ(ending.verdict().doubt.empty(), after_zero == 4095) << piece;
    }
  }
}

}  // namespace
}  // namespace lzwd
