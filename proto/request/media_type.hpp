// Header values of the form `type; name=value`.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace lzwd {

[[nodiscard]] bool has_type(std::string_view value, std::string_view type);

// The value of a parameter, without its quotes.
[[nodiscard]] std::optional<std::string> parameter_of(std::string_view value, std::string_view name);

// The name in a Content-Disposition value.
[[nodiscard]] std::optional<std::string> filename_in(std::string_view value);

// True if an Accept header allows application/json, and nothing else but problem documents.
[[nodiscard]] bool accepts_only_json(std::string_view accept);

}  // namespace lzwd
