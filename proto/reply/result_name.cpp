#include "proto/reply/result_name.hpp"

#include "proto/common/text.hpp"
#include "proto/common/utf8.hpp"

namespace lzwd {
namespace {

constexpr std::size_t max_name_bytes = 240;

bool is_plain(char c) {
  return (to_lower(c) >= 'a' && to_lower(c) <= 'z') || (c >= '0' && c <= '9') || c == '.' || c == '-' || c == '_';
}

// The last part of a path of either kind, as valid UTF-8 with no control characters.
std::string safe_name(std::string_view given) {
  given.remove_prefix(given.find_last_of("/\\") + 1);
  std::string name(given.substr(given.size() - std::min(given.size(), max_name_bytes)));
  for (std::size_t valid = 0; (valid = valid_utf8_length(name)) < name.size();) name[valid] = '_';
  std::ranges::replace_if(name, [](unsigned char c) { return c < ' ' || c == 127; }, '_');
  return name.find_first_not_of(". ") == std::string::npos ? "" : name;
}

}  // namespace

std::optional<std::string> decompressed_name(std::string_view name) {
  const std::size_t dot = name.rfind('.');
  if (dot == std::string_view::npos || name.find_first_not_of('.') > dot) return std::nullopt;
  const auto is_ending = [ending = name.substr(dot)](std::string_view known) {
    return same_ignoring_case(ending, known);
  };
  const std::string stem(name.substr(0, dot));
  if (std::ranges::any_of(std::array{".taz", ".tgz", ".tzst", ".tlz4"}, is_ending)) return stem + ".tar";
  const bool known =
      std::ranges::any_of(all_formats(), is_ending, &FormatInfo::extension) || is_ending(".zstd") || is_ending(".zlib");
  return known ? std::optional(stem) : std::nullopt;
}

std::string result_name(const CodecRequest& request, const std::string& name) {
  if (request.rewrite) return name;
  if (request.operation == Operation::train) return name.substr(0, name.find('.', 1)) + ".dict";
  if (!request.encode) return decompressed_name(name).value_or(name + ".out");
  return (request.decode ? decompressed_name(name).value_or(name) : name) +
         std::string(target_of(*request.encode).extension);
}

std::string content_disposition(const CodecRequest& request, std::string_view given) {
  std::string name = safe_name(given);
  if (name.empty()) return {};
  name = result_name(request, name);
  if (request.mode == ResponseMode::json || request.mode == ResponseMode::metadata) name += ".json";

  // Clients disagree on escapes inside quotes, so the plain form has none, and the exact one follows if it differs.
  std::string plain = name;
  std::ranges::replace_if(plain, [](unsigned char c) { return c > 127 || c == '"' || c == '%' || c == ';'; }, '_');
  std::string value = "attachment; filename=\"" + plain + '"';
  if (plain != name) value += "; filename*=UTF-8''";
  for (const char c : plain != name ? name : "") {
    constexpr std::string_view digits = "0123456789ABCDEF";
    const auto byte = static_cast<unsigned char>(c);
    value += is_plain(c) ? std::string{c} : std::string{'%', digits[byte >> 4], digits[byte & 15U]};
  }
  return value;
}

}  // namespace lzwd
