#include "proto/common/utf8.hpp"

#include <bit>

#include "proto/common/text.hpp"

namespace lzwd {

std::size_t valid_utf8_length(std::string_view text) {
  return utf8_of(characters_of(text)).size();
}

textbook::Symbols characters_of(std::string_view text) {
  textbook::Symbols characters;
  while (!text.empty()) {
    const auto lead = static_cast<unsigned char>(text[0]);
    const int ones = std::countl_one(lead);
    const std::string_view bytes = text.substr(0, ones == 0 ? 1 : static_cast<std::size_t>(ones));
    char32_t character = lead & (0x7FU >> ones);
    for (const char byte : bytes.substr(1)) character = character << 6 | (static_cast<unsigned char>(byte) & 0x3FU);
    // Writing it again exposes every malformed or overlong form.
    const bool exists = character < 0xD800 || (character > 0xDFFF && character <= 0x10FFFF);
    if (!exists || utf8_of({character}) != bytes) break;
    characters += character;
    text.remove_prefix(bytes.size());
  }
  return characters;
}

std::string utf8_of(const textbook::Symbols& characters) {
  std::string text;
  for (const char32_t character : characters) {
    int following = 0;
    for (const char32_t first_longer : {0x80U, 0x800U, 0x10000U}) following += character >= first_longer ? 1 : 0;
    const unsigned lead = following == 0 ? 0 : 0xFF80U >> following;
    text += static_cast<char>(lead | character >> 6 * following);
    for (int rest = following - 1; rest >= 0; --rest) text += static_cast<char>(0x80 | (character >> 6 * rest & 0x3F));
  }
  return text;
}

std::string with_bytes_escaped(std::string_view text) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string escaped;
  while (true) {
    const std::size_t plain = valid_utf8_length(text.substr(0, text.find('%')));
    escaped += text.substr(0, plain);
    if (plain == text.size()) return escaped;
    const auto byte = static_cast<unsigned char>(text[plain]);
    escaped += {'%', digits[byte >> 4U], digits[byte & 15U]};
    text.remove_prefix(plain + 1);
  }
}

bool is_control(char32_t character) {
  const bool marks_direction = character == 0x61C || character == 0x200E || character == 0x200F;
  const bool changes_direction =
      (character >= 0x2028 && character <= 0x202E) || (character >= 0x2066 && character <= 0x2069);
  return character < ' ' || (character >= 0x7F && character <= 0x9F) || marks_direction || changes_direction;
}

std::string in_brackets(char32_t character) {
  std::string text = character < 16 ? "<0" : "<";
  append_number(text, std::uint32_t{character}, 16);
  return text + '>';
}

std::string with_controls_shown(std::string_view text) {
  std::string shown;
  while (true) {
    for (const char32_t character : characters_of(text)) {
      const std::string bytes = utf8_of({character});
      shown += is_control(character) ? in_brackets(character) : bytes;
      text.remove_prefix(bytes.size());
    }
    if (text.empty()) return shown;
    shown += in_brackets(static_cast<unsigned char>(text[0]));
    text.remove_prefix(1);
  }
}

}  // namespace lzwd
