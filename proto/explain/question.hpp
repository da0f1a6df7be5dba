// The body of a request to /explain.
#pragma once

#include <optional>
#include <string_view>
#include <variant>

#include "codec/textbook/lz77.hpp"
#include "proto/request/codec_request.hpp"

namespace lzwd {

inline constexpr std::size_t max_question_bytes = 2 * MiB;
inline constexpr std::size_t max_explained_symbols = 64 * KiB;

// A question without a text asks for decoding.
struct LzwQuestion {
  std::optional<std::string> text;
  std::vector<std::int64_t> codes;
  std::optional<textbook::Symbols> alphabet;
};

struct Lz77Question {
  std::optional<std::string> text;
  std::vector<textbook::Triple> triples;
  textbook::Lz77Settings settings;
};

using Question = std::variant<LzwQuestion, Lz77Question>;

// Throws Problem.
[[nodiscard]] Question parse_question(std::string_view body);

// The same from a command's flags, where codes read 0,1,2 and triples 0,0,a 1,1,b.
[[nodiscard]] Question question_of(std::span<const Parameter> given);

}  // namespace lzwd
