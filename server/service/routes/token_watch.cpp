#include "server/service/routes/token_watch.hpp"

#include <filesystem>

namespace lzwd {

void TokenWatch::look() {
  std::error_code ignored;
  if (std::filesystem::is_other(path_, ignored)) return;  // A pipe can be read only once.
  const Reading reading = read();
  if (reading == latest_ && reading != applied_) apply(reading);
  latest_ = reading;
}

void TokenWatch::read_now() {
  latest_ = read();
  apply(latest_);
}

TokenWatch::Reading TokenWatch::read() const try {
  return {.tokens = read_tokens(path_)};
} catch (const std::invalid_argument& failure) {
  return {.failure = failure.what()};
}

void TokenWatch::apply(const Reading& reading) {
  applied_ = reading;
  if (!reading.failure.empty())
    return log_.event(LogLevel::warn, reading.failure + ". The earlier tokens stay in use.");
  tokens_.replace(reading.tokens);
  log_.event(LogLevel::info, "Read --token-file again");
}

}  // namespace lzwd
