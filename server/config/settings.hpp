// The command line and its environment variables.
#pragma once

#include <chrono>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "server/service/telemetry/log.hpp"

namespace lzwd {

using Clock = std::chrono::steady_clock;
using Duration = Clock::duration;

inline constexpr std::size_t default_memory_budget = std::size_t{256} << 20;

// $TMPDIR, or /tmp.
[[nodiscard]] std::string temporary_folder();

// A call that is wrong as a whole, for which the exit status is 2.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct ListenAddress {
  std::string host{};
  std::uint16_t port = 0;
  std::string unix_path{};  // When this is set, host and port are unused.
};

struct Settings {
  bool healthcheck = false;
  std::vector<ListenAddress> listen;
  unsigned workers = 0;
  std::uint64_t max_input = 0;
  std::uint64_t max_output = 0;
  Duration max_work_time{};  // Zero for no limit.
  std::uint64_t memory_budget = 0;
  std::string spool_dir;
  std::uint64_t spool_limit = 0;
  unsigned max_connections = 0;
  Duration idle_timeout{};
  Duration keep_alive{};
  Duration queue_timeout{};
  Duration drain_delay{};
  Duration drain_timeout{};
  std::string token_file;
  std::vector<std::string> tokens;  // Empty for no authentication.
  bool stream_through_proxies = false;
  LogLevel log_level = LogLevel::info;
  std::string dictionary_dir;
  std::vector<std::string> allowed_origins;
  std::optional<unsigned> socket_mode;
  std::vector<std::string> warnings;  // Messages about settings that are likely mistakes.
};

// Gives the workers and the budget, where they are 0, the defaults that suit `cpus` and `limit` bytes of memory. It
// adds a warning if they do not fit.
void fit_to_machine(Settings& settings, unsigned cpus, std::uint64_t limit);

// Empty if it has answered --help or --version. A bad value throws std::invalid_argument, with a line that names it.
[[nodiscard]] std::optional<Settings> read_settings(int argc, const char* const* argv);

}  // namespace lzwd
