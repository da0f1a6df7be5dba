#include "proto/request/media_type.hpp"

#include "proto/common/text.hpp"

namespace lzwd {
namespace {

// Takes a value and the semicolon after it.
std::string take_value(std::string_view& text) {
  text = trimmed(text);
  if (!text.starts_with('"')) return std::string(take_until(text, ';'));
  std::string value;
  for (text.remove_prefix(1); !text.empty() && text[0] != '"'; text.remove_prefix(1)) {
    // Browsers leave a backslash as it is, as in a Windows path.
    if (text.starts_with("\\\"") || text.starts_with("\\\\")) text.remove_prefix(1);
    value += text[0];
  }
  take_until(text, ';');
  return value;
}

}  // namespace

bool has_type(std::string_view value, std::string_view type) {
  return same_ignoring_case(take_until(value, ';'), type);
}

std::optional<std::string> parameter_of(std::string_view value, std::string_view name) {
  take_until(value, ';');
  while (!value.empty()) {
    const bool wanted = same_ignoring_case(take_until(value, '='), name);
    std::string found = take_value(value);
    if (wanted) return found;
  }
  return std::nullopt;
}

std::optional<std::string> filename_in(std::string_view value) {
  const std::optional<std::string> extended = parameter_of(value, "filename*");
  if (!extended) return parameter_of(value, "filename");
  return percent_decoded(extended->substr(extended->rfind('\'') + 1));
}

bool accepts_only_json(std::string_view accept) {
  bool json = false;
  while (!accept.empty()) {
    const std::string_view range = take_until(accept, ',');
    const bool refused = parameter_of(range, "q").value_or("1").find_first_not_of("0.") == std::string::npos;
    if (range.empty() || refused || has_type(range, "application/problem+json")) continue;
    if (!has_type(range, "application/json")) return false;
    json = true;
  }
  return json;
}

}  // namespace lzwd
