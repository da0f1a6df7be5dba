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

}  // namespace lzwd
