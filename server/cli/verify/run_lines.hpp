// The file of lines that a run's --json wrote.
#pragma once

#include <functional>

#include "proto/reply/run_line.hpp"

namespace lzwd {

// Empty unless the first line that is not blank is one of --json. Throws UsageError if a later one is not.
[[nodiscard]] std::optional<std::vector<RunLine>> read_run_lines(const std::string& path);

// Gives each line the `name` of its result in the folder that is checked, and keeps only the last line for each.
// `is_there` says whether that folder has a file for a name.
void name_lines(std::vector<RunLine>& lines, const std::function<bool(const std::string& name)>& is_there);

}  // namespace lzwd
