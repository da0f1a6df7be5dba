#pragma once

#include <string>

namespace lzwd {

// Throws UsageError if `word` is no file, and looks like a mistyped command.
void check_for_mistyped_command(const std::string& word);

}  // namespace lzwd
