#include "server/config/tokens.hpp"

#include <fstream>

#include "proto/common/text.hpp"

namespace lzwd {
namespace {

constexpr std::size_t max_token_size = 4096;
constexpr std::size_t max_token_file_size = 16 * max_token_size;

bool is_token(std::string_view text) {
  return !text.empty() && text.size() <= max_token_size &&
         std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
}

bool same_secret(std::string_view given, std::string_view secret) {
  volatile std::size_t difference = given.size() ^ secret.size();
  for (std::size_t i = 0; i < given.size(); ++i)
    difference = difference | static_cast<unsigned char>(given[i] ^ secret[i % secret.size()]);
  return difference == 0;
}

// An empty variable is more likely a secret that failed to load than a wish to be open.
std::vector<std::string> token_of_environment() {
  const char* const variable = secure_getenv("LZWD_TOKEN");
  if (variable == nullptr && secure_getenv("LZWD_TOKEN_FILE") != nullptr)
    throw std::invalid_argument("--token-file (LZWD_TOKEN_FILE) is empty. Unset it to serve with no token");
  if (variable == nullptr) return {};
  const std::string_view token = trimmed(without_byte_order_mark(variable));
  if (!is_token(token)) throw std::invalid_argument("LZWD_TOKEN must hold one line of 1 to 4096 ASCII characters");
  return {std::string(token)};
}

}  // namespace

std::vector<std::string> read_tokens(const std::string& token_file) {
  if (token_file.empty()) return token_of_environment();
  std::ifstream file(token_file);
  std::string text(max_token_file_size + 1, '\0');
  file.read(text.data(), std::ssize(text));
  if (!file && !file.eof()) throw std::invalid_argument("--token-file cannot be read: " + token_file);
  text.resize(static_cast<std::size_t>(file.gcount()));
  std::vector<std::string> tokens;
  for (std::string_view rest = without_byte_order_mark(text); !rest.empty();) {
    const std::string_view line = take_until(rest, '\n');
    if (!line.empty()) tokens.emplace_back(line);
  }
  if (tokens.empty() || text.size() > max_token_file_size || !std::ranges::all_of(tokens, is_token))
    throw std::invalid_argument("--token-file must hold lines of 1 to 4096 ASCII characters, and at most 64 KiB");
  return tokens;
}

bool Tokens::has(std::string_view given) const {
  const std::lock_guard lock(mutex_);
  return std::ranges::count_if(tokens_, [given](const std::string& token) { return same_secret(given, token); }) != 0;
}

std::vector<std::string> Tokens::all() const {
  const std::lock_guard lock(mutex_);
  return tokens_;
}

void Tokens::replace(std::vector<std::string> tokens) {
  const std::lock_guard lock(mutex_);
  tokens_ = std::move(tokens);
}

}  // namespace lzwd
