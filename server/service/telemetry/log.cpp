#include "server/service/telemetry/log.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "proto/common/json_object.hpp"
#include "proto/common/text.hpp"

namespace lzwd {
namespace {

using namespace std::chrono_literals;

constexpr std::array<std::string_view, 5> level_names{"debug", "info", "warn", "error", "off"};
constexpr std::size_t batch_bytes = 32768;
constexpr std::size_t queued_batches = 128;

std::string timestamp(std::chrono::sys_time<std::chrono::milliseconds> time) {
  const std::time_t seconds = std::chrono::system_clock::to_time_t(time);
  std::tm parts{};
  gmtime_r(&seconds, &parts);
  std::array<char, 32> text{};
  const std::size_t size = std::strftime(text.data(), text.size(), "%FT%T.", &parts);
  return fmt::format("{}{:03}Z", std::string_view(text.data(), size), time.time_since_epoch().count() % 1000);
}

thread_local std::string open_line;

JsonObject begin_line(LogLevel level) {
  thread_local std::chrono::sys_time<std::chrono::milliseconds> stamped_at;
  thread_local std::string stamp;
  const auto now = std::chrono::floor<std::chrono::milliseconds>(std::chrono::system_clock::now());
  if (now != stamped_at) stamp = timestamp(now);
  stamped_at = now;
  open_line.clear();
  return JsonObject(open_line).text("time", stamp).text("level", level_names.at(static_cast<std::size_t>(level)));
}

}  // namespace

std::optional<LogLevel> parse_log_level(std::string_view text) {
  for (std::size_t i = 0; i < level_names.size(); ++i) {
    if (same_ignoring_case(text, level_names[i])) return static_cast<LogLevel>(i);
  }
  return same_ignoring_case(text, "warning") ? std::optional(LogLevel::warn) : std::nullopt;
}

Log::Log(LogLevel level, std::string_view confinement)
    : level_(level),
      writer_(std::make_shared<spdlog::details::thread_pool>(queued_batches, 1)),
      logger_(std::make_shared<spdlog::async_logger>("", std::make_shared<spdlog::sinks::stderr_sink_st>(), writer_,
                                                     spdlog::async_overflow_policy::overrun_oldest)) {
  logger_->set_pattern("%v");
  if (level_ > LogLevel::info) return;
  JsonObject line = begin_line(LogLevel::info);
  end_line(line.text("message", "Starting").text("version", LZWD_VERSION).text("confinement", confinement));
}

void Log::event(LogLevel level, std::string_view message) {
  if (level < level_) return;
  JsonObject line = begin_line(level);
  end_line(line.text("message", message));
  flush();
}

void Log::request(const RequestRecord& record) {
  const LogLevel level = record.status >= 500 ? LogLevel::warn : LogLevel::info;
  if (level < level_ || record.is_probe) return;
  JsonObject line = begin_line(level);
  line.text("request_id", record.id).text("method", record.method).text("path", record.path);
  line.number("status", record.status).text("format", record.format);
  line.number("bytes_in", record.bytes_in).number("bytes_out", record.bytes_out);
  line.decimal("duration_ms", std::chrono::duration<double, std::milli>(record.duration).count());
  if (!record.dictionary.empty()) line.text("dictionary", record.dictionary);
  if (!record.trace_id.empty()) line.text("trace_id", record.trace_id);
  if (!record.error.empty()) line.text("error", record.error);
  // A detail can quote the client's words, so only the server's own faults give theirs by default.
  if (!record.detail.empty() && (level == LogLevel::warn || level_ == LogLevel::debug))
    line.text("detail", record.detail);
  end_line(line);
}

void Log::end_line(JsonObject& line) {
  line.close();
  const auto now = std::chrono::steady_clock::now();
  const std::lock_guard lock(mutex_);
  if (!batch_.empty()) batch_ += '\n';
  batch_ += open_line;
  if (batch_.size() >= batch_bytes || now - last_flush_ > 20ms) hand_over();
}

void Log::flush() {
  const std::lock_guard lock(mutex_);
  hand_over();
}

void Log::hand_over() {
  if (batch_.empty()) return;
  logger_->log(spdlog::level::info, spdlog::string_view_t(batch_));
  batch_.clear();
  last_flush_ = std::chrono::steady_clock::now();
}

bool Log::finish() {
  flush();
  // Once this request has left the queue, all before it has been written.
  logger_->flush();
  for (int i = 0; i < 1000 && writer_->queue_size() != 0; ++i) std::this_thread::sleep_for(1ms);
  return writer_->queue_size() == 0;
}

std::size_t Log::dropped_batches() const {
  return writer_->overrun_counter();
}

}  // namespace lzwd
