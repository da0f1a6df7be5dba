#pragma once

#include "proto/explain/question.hpp"

namespace lzwd {

// The steps as a table for a terminal, with the totals below it. Throws as answer() does.
[[nodiscard]] std::string step_table(const Question& question);

// Writes each character that a terminal would act on, or that would not show, as its number in angle brackets.
[[nodiscard]] std::string with_controls_shown(std::string_view text);

}  // namespace lzwd
