#include "server/files/temporary_name.hpp"

#include <unistd.h>

#include <charconv>
#include <chrono>
#include <tuple>

#include "proto/common/text.hpp"
#include "server/files/paths.hpp"

namespace lzwd {
namespace {

constexpr std::string_view partial_mark = ".lzwd-partial-";
constexpr std::string_view aside_mark = ".lzwd-aside-";
constexpr std::size_t longest_kept_name = 200;  // With the rest, that stays within the usual limit of 255 bytes.
constexpr std::size_t longest_character = 4;

std::string in_hex(std::uint64_t number) {
  std::string digits;
  append_number(digits, number, 16);
  return digits;
}

std::string marked(const std::string& path, std::string_view mark) {
  std::string name = file_name(path);
  if (name.size() > longest_kept_name) {
    // A cut name stays longer than any whole one, and ends between two UTF-8 characters, as SMB requires.
    std::size_t cut = std::min(name.size(), longest_kept_name + longest_character);
    while (cut > longest_kept_name + 1 && (name[cut] & 0xC0) == 0x80) --cut;
    name.resize(cut);
  }
  // Process numbers repeat between containers and hosts. The clock serves if there is no random source.
  auto random = static_cast<std::uint32_t>(std::chrono::steady_clock::now().time_since_epoch().count());
  std::ignore = getentropy(&random, sizeof random);
  return beside(path, name + std::string(mark) + std::to_string(getpid()) + '-' + in_hex(random));
}

// Takes a number off the front of `rest`, and then the dash, unless the number is the last.
template <class Number>
bool take_field(std::string_view& rest, Number& number, int base, bool is_last) {
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), number, base);
  rest.remove_prefix(static_cast<std::size_t>(end - rest.data()));
  if (error != std::errc() || (is_last ? !rest.empty() : !rest.starts_with('-'))) return false;
  rest.remove_prefix(is_last ? 0 : 1);
  return true;
}

}  // namespace

std::string partial_name(const std::string& path) {
  return marked(path, partial_mark);
}

std::string aside_name(const std::string& path, std::uint64_t pair) {
  return marked(path, aside_mark) + '-' + in_hex(pair);
}

std::optional<TemporaryName> TemporaryName::parse(const std::string& path) {
  const std::string name = file_name(path);
  const std::size_t mark_at = name.rfind(".lzwd-");
  if (mark_at == std::string::npos || mark_at == 0) return std::nullopt;
  std::string_view rest = std::string_view(name).substr(mark_at);
  TemporaryName found{rest.starts_with(partial_mark), {}, 0, 0};
  if (!found.is_partial && !rest.starts_with(aside_mark)) return std::nullopt;
  rest.remove_prefix((found.is_partial ? partial_mark : aside_mark).size());
  std::uint32_t random = 0;
  if (!take_field(rest, found.process, 10, false) || found.process <= 0 ||
      !take_field(rest, random, 16, found.is_partial) || (!found.is_partial && !take_field(rest, found.pair, 16, true)))
    return std::nullopt;
  if (mark_at <= longest_kept_name) found.home = beside(path, name.substr(0, mark_at));
  return found;
}

}  // namespace lzwd
