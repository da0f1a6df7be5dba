#pragma once

#include "proto/explain/question.hpp"

namespace lzwd {

// The steps as a table for a terminal, with the totals below it. Throws as answer() does.
[[nodiscard]] std::string step_table(const Question& question);

}  // namespace lzwd
