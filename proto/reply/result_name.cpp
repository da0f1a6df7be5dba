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
  while (valid_utf8_length(name) < name.size()) name[valid_utf8_length(name)] = '_';
  std::ranges::replace_if(name, [](unsigned char c) { return c < ' ' || c == 127; }, '_');
  return name.find_first_not_of(". ") == std::string::npos ? "" : name;
}

struct Extension {
  std::string_view text;
  Format format;
  std::string_view becomes{};
};

// Those that lzwd reads beside the ones that it writes.
constexpr std::array other_extensions{Extension{".taz", Format::z, ".tar"},     Extension{".tgz", Format::gzip, ".tar"},
                                      Extension{".tzst", Format::zstd, ".tar"}, Extension{".tlz4", Format::lz4, ".tar"},
                                      Extension{".zstd", Format::zstd},         Extension{".zlib", Format::zlib}};

std::optional<Extension> extension_of(std::string_view name) {
  const auto ends_with = [name](std::string_view text) {
    return name.size() > text.size() && name.find_first_not_of('.') < name.size() - text.size() &&
           same_ignoring_case(name.substr(name.size() - text.size()), text);
  };
  for (const FormatInfo& format : all_formats()) {
    if (ends_with(format.extension)) return Extension{format.extension, format.format};
  }
  for (const Extension& other : other_extensions) {
    if (ends_with(other.text)) return other;
  }
  // TREC's disks have a.0z and a.1z side by side, so the digit must stay. .7z is another format.
  for (const std::string_view trec : {".0z", ".1z", ".2z", ".3z", ".4z", ".5z", ".6z", ".8z", ".9z"}) {
    if (ends_with(trec)) return Extension{trec, Format::z, trec.substr(0, 2)};
  }
  // VMS allows only one dot in a name.
  return ends_with("_Z") && name.back() == 'Z' ? std::optional(Extension{"_Z", Format::z}) : std::nullopt;
}

}  // namespace

std::optional<std::string> decompressed_name(std::string_view name) {
  const std::optional<Extension> found = extension_of(name);
  if (!found) return std::nullopt;
  return std::string(name.substr(0, name.size() - found->text.size())).append(found->becomes);
}

std::optional<Format> format_of_name(std::string_view name) {
  const std::optional<Extension> found = extension_of(name);
  return found && !info_of(found->format).magics.empty() ? std::optional(found->format) : std::nullopt;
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
  if (plain == name) return value;
  value += "; filename*=UTF-8''";
  for (const char c : name) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    const auto byte = static_cast<unsigned char>(c);
    value += is_plain(c) ? std::string{c} : std::string{'%', digits[byte >> 4], digits[byte & 15U]};
  }
  return value;
}

}  // namespace lzwd
