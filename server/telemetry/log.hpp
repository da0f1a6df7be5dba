#pragma once

#include <memory>
#include <optional>

#include "server/telemetry/request_record.hpp"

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
// stuck reader never holds up a request. Lines that come close together go as one batch. For the I/O thread only.
class Log {
 public:
  explicit Log(LogLevel level);

  void event(LogLevel level, std::string_view message);
  void request(const RequestRecord& record);

  // Hands over the open batch.
  void flush();

  // False if the output was still stuck after a second. The process must then end without destroying this.
  [[nodiscard]] bool finish();

  [[nodiscard]] std::size_t dropped_batches() const;

 private:
  JsonObject begin_line(LogLevel level);
  void end_line(JsonObject& line);

  LogLevel level_;
  std::shared_ptr<spdlog::details::thread_pool> writer_;
  std::shared_ptr<spdlog::logger> logger_;
  std::string batch_;
  std::chrono::steady_clock::time_point last_flush_;
  std::chrono::sys_time<std::chrono::milliseconds> stamped_at_;
  std::string stamp_;
};

}  // namespace lzwd
