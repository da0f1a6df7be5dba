#include "server/cli/flags/mistyped_command.hpp"

#include <unistd.h>

#include <numeric>

#include "proto/common/text.hpp"
#include "server/config/settings.hpp"

namespace lzwd {
namespace {

// The fewest letters to add, drop or change that turn one word into the other.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : a) {
    std::size_t diagonal = row[0];
    ++row[0];
    for (std::size_t i = 1; i <= b.size(); ++i) {
      const std::size_t changed = diagonal + (to_lower(letter) == b[i - 1] ? 0 : 1);
      diagonal = row[i];
      row[i] = std::min({changed, row[i] + 1, row[i - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

void check_for_mistyped_command(const std::string& word) {
  constexpr std::array<std::string_view, 8> names{"compress", "decompress", "convert", "recompress",
                                                  "train",    "verify",     "explain", "healthcheck"};
  const std::string_view nearest =
      std::ranges::min(names, {}, [&word](std::string_view name) { return edit_distance(word, name); });
  const bool is_near =
      nearest != word && edit_distance(word, nearest) <= 2 && word.find_first_of("./-") == std::string::npos;
  if (is_near && access(word.c_str(), F_OK) != 0)
    throw UsageError(in_quotes(word) + " is not a command. Did you mean lzwd " +
                     std::string(word == "uncompress" ? "decompress" : nearest) + "?");
}

}  // namespace lzwd
