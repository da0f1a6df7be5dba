#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace lzwd {

// The names in a folder, sorted, without . and .. Empty, with errno set, if it cannot be read to its end.
[[nodiscard]] std::optional<std::vector<std::string>> names_in(const std::string& folder);

// Follows links.
[[nodiscard]] bool is_folder(const std::string& path);

}  // namespace lzwd
