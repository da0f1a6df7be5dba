#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "server/service/telemetry/request_record.hpp"

// NOLINTBEGIN(readability-identifier-naming)
namespace spdlog {
class logger;
namespace details {
class thread_pool;
}
}  // namespace spdlog
// NOLINTEND(readability-identifier-naming)

namespace lzwd {

class JsonObject;

enum class LogLevel : std::uint8_t { debug, info, warn, error, off };

[[nodiscard]] std::optional<LogLevel> parse_log_level(std::string_view text);

// JSON lines on standard error. Another thread writes them, and if it falls behind the oldest are dropped, so a
// stuck reader never holds up a request. Lines that come close together go as one batch. Any thread may write, and
// holds the lock only to add its finished line.
class Log {
 public:
  // The first line has the version, and `confinement`.
  Log(LogLevel level, std::string_view confinement);

  void event(LogLevel level, std::string_view message);
  void request(const RequestRecord& record);

  // Hands over the open batch.
  void flush();

  // False if the output was still stuck after a second. The process must then end without destroying this.
  [[nodiscard]] bool finish();

  [[nodiscard]] std::size_t dropped_batches() const;

 private:
  void end_line(JsonObject& line);
  void hand_over();

  LogLevel level_;
  std::shared_ptr<spdlog::details::thread_pool> writer_;
  std::shared_ptr<spdlog::logger> logger_;
  std::mutex mutex_;
  std::string batch_;
  std::chrono::steady_clock::time_point last_flush_;
};

}  // namespace lzwd
