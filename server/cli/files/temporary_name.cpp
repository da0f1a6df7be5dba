#include "server/cli/files/temporary_name.hpp"

#include <unistd.h>

#include <chrono>
#include <ranges>
#include <vector>

#include "proto/common/text.hpp"
#include "server/cli/files/paths.hpp"

namespace lzwd {
namespace {

constexpr std::string_view mark = ".lzwd-";
constexpr std::size_t longest_whole_name = 200;  // With the rest, that stays within the usual limit of 255 bytes.
constexpr std::size_t longest_character = 4;
constexpr std::size_t token_size = 16;

std::string in_hex(std::uint64_t number) {
  std::string digits;
  append_number(digits, number, 16);
  return digits;
}

bool is_hex(std::string_view field) {
  return parse_number<std::uint64_t>(field, 16).has_value();
}

std::vector<std::string_view> split_at_dashes(std::string_view text) {
  std::vector<std::string_view> fields;
  for (const auto field : std::views::split(text, '-')) fields.emplace_back(field.begin(), field.end());
  return fields;
}

}  // namespace

TemporaryName TemporaryName::make_for(const std::string& file_name) {
  // A cut name stays longer than any whole one, and ends between two UTF-8 characters, as SMB requires.
  std::size_t cut = std::min(file_name.size(), longest_whole_name + longest_character);
  while (cut > longest_whole_name + 1 && (file_name[cut] & 0xC0) == 0x80) --cut;
  // The clock serves if there is no random source.
  auto random = static_cast<std::uint64_t>(std::chrono::system_clock::now().time_since_epoch().count());
  std::ignore = getentropy(&random, sizeof random);
  constexpr std::uint64_t top_bit = std::uint64_t{1} << 63;  // It gives each token all of its digits.
  return {.stem = file_name.substr(0, cut), .token = in_hex(random | top_bit)};
}

std::optional<TemporaryName> TemporaryName::parse(const std::string& path) {
  const std::string name = file_name(path);
  const std::size_t mark_at = name.rfind(mark);
  if (mark_at == std::string::npos || mark_at == 0) return std::nullopt;
  const std::vector<std::string_view> words = split_at_dashes(std::string_view(name).substr(mark_at + mark.size()));
  if (words.size() < 2) return std::nullopt;
  const std::span fields = std::span(words).subspan(1);
  if (!std::ranges::all_of(fields, is_hex)) return std::nullopt;

  const bool has_token = fields[0].size() == token_size;
  if (!has_token && !parse_number<unsigned>(fields[0])) return std::nullopt;
  TemporaryName found{.stem = name.substr(0, mark_at), .token = std::string(has_token ? fields[0] : "")};
  if (words[0] == "lock" && has_token && fields.size() == 1) {
    found.kind = Kind::lock;
  } else if (words[0] == "partial" && fields.size() == (has_token ? 1 : 2)) {
    found.kind = Kind::partial;
  } else if (words[0] == "aside" && fields.size() == 3) {
    found.kind = Kind::aside;
    found.pair = parse_number<std::uint64_t>(fields[has_token ? 1 : 2], 16).value();
  } else {
    return std::nullopt;
  }
  return found;
}

std::string TemporaryName::lock_name() const {
  return stem + std::string(mark) + "lock-" + token;
}

std::string TemporaryName::partial_name() const {
  return stem + std::string(mark) + "partial-" + token;
}

std::string TemporaryName::aside_name(std::uint64_t digests, std::size_t number) const {
  return stem + std::string(mark) + "aside-" + token + '-' + in_hex(digests) + '-' + in_hex(number);
}

bool TemporaryName::may_be_cut() const {
  return stem.size() > longest_whole_name;
}

bool TemporaryName::is_aside_of_old_release() const {
  // A real pair is 0, or a hash of 64 bits. A date or a version that a person wrote is neither.
  const bool is_real_pair = pair == 0 || pair > UINT32_MAX;
  return kind == Kind::aside && !has_lock() && is_real_pair && !may_be_cut();
}

}  // namespace lzwd
