#pragma once

#include <string>
#include <string_view>

#include "codec/textbook/symbols.hpp"

namespace lzwd {

// The length of the longest start of `text` that is valid UTF-8.
[[nodiscard]] std::size_t valid_utf8_length(std::string_view text);

// Stops where `text` stops being valid.
[[nodiscard]] textbook::Symbols characters_of(std::string_view text);
[[nodiscard]] std::string utf8_of(const textbook::Symbols& characters);

// Writes % and each byte that is not UTF-8 as % and two hex digits, so that JSON can hold any file's name.
[[nodiscard]] std::string with_bytes_escaped(std::string_view text);

// Whether a terminal would act on the character, or it would change the direction of the text around it.
[[nodiscard]] bool is_control(char32_t character);
// Its number, such as <1b>.
[[nodiscard]] std::string in_brackets(char32_t character);
// Writes each control character, and each byte that is not UTF-8, in brackets.
[[nodiscard]] std::string with_controls_shown(std::string_view text);

}  // namespace lzwd
