#pragma once

#include "server/config/tokens.hpp"
#include "server/service/telemetry/log.hpp"

namespace lzwd {

// Keeps the tokens in step with --token-file. It goes by the file's content and not its status, and so also follows a
// link that is swapped above it, as in Kubernetes. For one thread at a time, which may wait for the disk.
class TokenWatch {
 public:
  TokenWatch(std::string path, Tokens& tokens, Log& log) : path_(std::move(path)), tokens_(tokens), log_(log) {}

  // Call it about once a second. A change takes effect when two calls agree, since half a token must never count.
  void look();
  // For SIGHUP, with which the operator says that the file is whole.
  void read_now();

 private:
  struct Reading {
    std::vector<std::string> tokens{};
    std::string failure{};

    bool operator==(const Reading&) const = default;
  };

  [[nodiscard]] Reading read() const;
  void apply(const Reading& reading);

  std::string path_;
  Tokens& tokens_;
  Log& log_;
  Reading applied_{tokens_.all()};
  Reading latest_ = applied_;
};

}  // namespace lzwd
