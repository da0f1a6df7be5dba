#pragma once

#include <mutex>
#include <string>
#include <vector>

namespace lzwd {

// The lines of `token_file`, or else LZWD_TOKEN, or else none. Throws std::invalid_argument.
[[nodiscard]] std::vector<std::string> read_tokens(const std::string& token_file);

// The bearer tokens that open the service. Any thread may use it.
class Tokens {
 public:
  explicit Tokens(std::vector<std::string> tokens) : required_(!tokens.empty()), tokens_(std::move(tokens)) {}

  [[nodiscard]] bool required() const { return required_; }
  // The time taken depends only on the length of `given`, and on the number of tokens.
  [[nodiscard]] bool has(std::string_view given) const;
  [[nodiscard]] std::vector<std::string> all() const;
  void replace(std::vector<std::string> tokens);

 private:
  bool required_;
  mutable std::mutex mutex_;
  std::vector<std::string> tokens_;
};

}  // namespace lzwd
