#include "server/config/settings.hpp"

#include <unistd.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "proto/common/text.hpp"
#include "server/config/tokens.hpp"
#include "server/config/units.hpp"
#include "server/system/cgroup.hpp"

namespace lzwd {
namespace {

// A kind of value. `parse` gives nothing for a bad one.
template <class T>
struct ValueKind {
  const char* placeholder;
  const char* expected;
  std::optional<T> (*parse)(std::string_view);
};

template <class T, std::optional<T> (*Parse)(std::string_view)>
std::optional<T> above_zero(std::string_view text) {
  const std::optional<T> value = Parse(text);
  return value == T{} ? std::nullopt : value;
}

std::optional<unsigned> parse_count(std::string_view text) {
  return parse_number<unsigned>(text);
}

std::optional<std::string> parse_path(std::string_view text) {
  return std::string(text);
}

std::optional<ListenAddress> parse_address(std::string_view text) {
  constexpr std::string_view unix_prefix = "unix:";
  if (text.starts_with(unix_prefix)) {
    text.remove_prefix(unix_prefix.size());
    return text.empty() ? std::nullopt : std::optional(ListenAddress{.unix_path = std::string(text)});
  }
  const std::size_t colon = text.rfind(':');
  const auto port = parse_number<std::uint16_t>(text.substr(colon + 1));
  if (colon == std::string_view::npos || colon == 0 || !port) return std::nullopt;
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  return ListenAddress{std::string(host), *port};
}

// No job with a whole reply fits in less.
std::optional<std::uint64_t> parse_budget(std::string_view text) {
  const std::optional<std::uint64_t> bytes = parse_size(text);
  constexpr std::uint64_t least = 4 << 20;
  return bytes && *bytes >= least ? bytes : std::nullopt;
}

std::optional<std::optional<unsigned>> parse_mode(std::string_view text) {
  const std::optional<unsigned> mode = parse_number<unsigned>(text, 8);
  return mode && *mode <= 0777 ? std::make_optional(mode) : std::nullopt;
}

// As a browser sends it: in lower case, with no path and no default port.
std::optional<std::string> parse_origin(std::string_view text) {
  std::string origin(text.substr(0, text.size() - (text.ends_with('/') ? 1 : 0)));
  std::ranges::transform(origin, origin.begin(), to_lower);
  if (origin.starts_with("http:") ? origin.ends_with(":80") : origin.ends_with(":443"))
    origin.resize(origin.rfind(':'));
  const std::size_t host = origin.find("://") + 3;
  const bool plain = std::ranges::all_of(origin, [](char c) { return c > ' ' && c <= '~' && c != '*'; });
  const bool has_scheme_and_host = host > 3 && host < origin.size();
  const bool has_path = origin.find('/', host) != std::string::npos;
  if (origin == "*" || (plain && has_scheme_and_host && !has_path)) return origin;
  return std::nullopt;
}

constexpr ValueKind<std::uint64_t> budget{"SIZE", "a size of 4MiB or more, such as 256MiB", parse_budget};
constexpr ValueKind<std::optional<unsigned>> permissions{"MODE", "octal permissions, such as 660", parse_mode};
constexpr ValueKind<std::string> origin{"ORIGIN", "an origin such as https://example.org, or *", parse_origin};
constexpr ValueKind<unsigned> count{"N", "a whole number above 0", above_zero<unsigned, parse_count>};
constexpr ValueKind<unsigned> count_or_zero{"N", "a whole number", parse_count};
constexpr ValueKind<std::uint64_t> size{"SIZE", "a size such as 64MiB, 1G or 1000", parse_size};
constexpr ValueKind<std::uint64_t> size_limit{"SIZE", "a size above 0, such as 64MiB, 1G or 1000",
                                              above_zero<std::uint64_t, parse_size>};
constexpr ValueKind<Duration> duration{"TIME", "a duration such as 30s or 500ms", parse_duration};
constexpr ValueKind<Duration> timeout{"TIME", "a duration above 0, such as 30s or 500ms",
                                      above_zero<Duration, parse_duration>};
constexpr ValueKind<std::string> path{"PATH", "a path", above_zero<std::string, parse_path>};
constexpr ValueKind<LogLevel> level{"LEVEL", "debug, info, warn, error or off", parse_log_level};
constexpr ValueKind<ListenAddress> address{"ADDRESS", "HOST:PORT or unix:PATH", parse_address};

std::string twin_of(const std::string& flag) {
  std::string name = "LZWD_" + flag.substr(2);
  for (char& letter : name) letter = letter == '-' ? '_' : static_cast<char>(std::toupper(letter));
  return name;
}

template <class T>
T value_of(const std::string& flag, const ValueKind<T>& kind, const std::string& text) {
  if (const std::optional<T> value = kind.parse(trimmed(text))) return *value;
  throw std::invalid_argument(flag + " (" + twin_of(flag) + ") must be " + kind.expected + ", not " + in_quotes(text));
}

// Kubernetes sets LZWD_PORT=tcp://..., LZWD_SERVICE_HOST and the like in each pod near a Service named lzwd.
bool is_service_link(std::string_view name, std::string_view value) {
  return value.starts_with("tcp://") || name.find("_SERVICE_") != std::string_view::npos ||
         name.find("_TCP") != std::string_view::npos;
}

std::vector<std::string> unknown_variables(const CLI::App& app) {
  std::vector<std::string> warnings;
  for (const char* const* variable = environ; *variable != nullptr; ++variable) {
    std::string_view value = *variable;
    const std::string name(take_until(value, '='));
    const bool known =
        name == "LZWD_TOKEN" ||
        !app.get_options([&name](const CLI::Option* option) { return option->get_envname() == name; }).empty();
    if (!name.starts_with("LZWD_") || known || is_service_link(name, value)) continue;
    warnings.push_back(
        name + " is not a setting, and has no effect. " +
        (name == "LZWD_PORT" || name == "LZWD_HOST" ? "Use LZWD_LISTEN=HOST:PORT." : "See lzwd --help."));
  }
  return warnings;
}

}  // namespace

std::string temporary_folder() {
  const char* const value = std::getenv("TMPDIR");  // NOLINT(concurrency-mt-unsafe): nothing changes the environment.
  return value != nullptr && *value != 0 ? value : "/tmp";
}

// The sizing rule of docs/operations.md, with room for 32 busy connections.
void fit_to_machine(Settings& settings, unsigned cpus, std::uint64_t limit) {
  constexpr std::uint64_t mib = 1 << 20;
  if (settings.workers == 0)
    settings.workers = static_cast<unsigned>(std::clamp<std::uint64_t>(limit / (64 * mib), 1, cpus));
  const std::uint64_t outside =
      (settings.workers + std::uint64_t{1}) * 16 * mib + std::min(settings.max_connections, 32U) * (608 * mib / 1024);
  const std::uint64_t fitting = (limit - std::min(limit, outside)) / 5 * 4 / mib * mib;
  if (settings.memory_budget == 0)
    settings.memory_budget = std::clamp<std::uint64_t>(fitting, 4 * mib, default_memory_budget);
  if (settings.memory_budget <= fitting) return;
  settings.warnings.push_back("The memory limit of " + std::to_string(limit / mib) + " MiB has room for a budget of " +
                              std::to_string(fitting / mib) + " MiB, and --memory-budget is " +
                              std::to_string(settings.memory_budget / mib) +
                              " MiB. The server may be killed under load.");
}

std::optional<Settings> read_settings(int argc, const char* const* argv) {
  CLI::App app("lzwd compresses and decompresses .Z, TIFF, GIF, LZ4, gzip and zstd. With no command, it serves HTTP.",
               "lzwd");
  app.footer(
      "Commands that work on files, with no server. Each has its own --help:\n"
      "  lzwd compress|decompress|convert|recompress|train|verify [OPTIONS] [FILE|FOLDER...]\n"
      "  lzwd explain [OPTIONS] [TEXT]        the steps of LZW or LZ77\n"
      "  lzwd -d [OPTIONS] [FILE|FOLDER...]   the same as lzwd decompress\n\n"
      "Each flag can also be set by its environment variable, and the flag wins. LZWD_TOKEN may hold the token "
      "itself.\n"
      "Sizes read 64MiB, 1G or 1000; durations 30s or 500ms.");
  app.get_formatter()->column_width(28);
  app.set_version_flag("-V,--version", "lzwd " LZWD_VERSION);
  const CLI::App* const healthcheck =
      app.add_subcommand("healthcheck", "Exit 0 if the server that the same settings name is healthy")->fallthrough();

  const auto add = [&app]<class T>(const std::string& flag, T& field, const ValueKind<T>& kind,
                                   const std::string& fallback, const std::string& meaning) {
    if (!fallback.empty()) field = value_of(flag, kind, fallback);
    const auto store = [&field, &kind, flag](const std::string& text) { field = value_of(flag, kind, text); };
    app.add_option_function<std::string>(flag, store, meaning + (fallback.empty() ? "" : " [" + fallback + "]"))
        ->envname(twin_of(flag))
        ->type_name(kind.placeholder)
        ->take_last();
  };

  const auto add_list = [&app](const std::string& flag, std::vector<std::string>& items, const char* placeholder,
                               const std::string& meaning) {
    app.add_option(flag, items, meaning)
        ->envname(twin_of(flag))
        ->type_name(placeholder)
        ->delimiter(',')
        ->allow_extra_args(false);
  };

  Settings settings;
  std::vector<std::string> addresses{"127.0.0.1:8080"};
  add_list("--listen", addresses, address.placeholder,
           "HOST:PORT or unix:PATH; repeatable; port 0 picks a free one [127.0.0.1:8080]");
  add("--workers", settings.workers, count_or_zero, "",
      "Threads for large jobs, and as many for connections [0: the usable CPUs]");
  add("--max-input", settings.max_input, size_limit, "8GiB", "The largest request body");
  add("--max-output", settings.max_output, size_limit, "8GiB", "The largest result");
  add("--max-work-time", settings.max_work_time, timeout, "",
      "The processor time that one request may take [no limit]");
  add("--memory-budget", settings.memory_budget, budget, "",
      "For all requests' buffers and codec state [256MiB, or what the container's limit allows]");
  add("--spool-dir", settings.spool_dir, path, temporary_folder(), "Holds results too large for memory");
  add("--spool-limit", settings.spool_limit, size, "16GiB", "For all requests' spool files");
  add("--max-connections", settings.max_connections, count, "4096", "Past this, only the probes are answered");
  add("--idle-timeout", settings.idle_timeout, timeout, "30s", "How long a client may stall");
  add("--keep-alive", settings.keep_alive, timeout, "",
      "How long a connection may be idle between requests [75s, or --idle-timeout if that is set]");
  add("--queue-timeout", settings.queue_timeout, duration, "45s", "How long a request waits for memory");
  add("--drain-delay", settings.drain_delay, duration, "0s", "On a stop signal, fail /readyz but take work this long");
  add("--drain-timeout", settings.drain_timeout, duration, "25s", "Then let running requests finish for this long");
  add("--token-file", settings.token_file, path, "",
      "Holds bearer tokens, one a line; it is read again when it changes");
  app.add_flag("--stream-through-proxies", settings.stream_through_proxies,
               "Let response=stream reply during the upload even to a forwarded request")
      ->envname("LZWD_STREAM_THROUGH_PROXIES");
  add("--dictionary-dir", settings.dictionary_dir, path, "", "Holds zstd dictionaries as NAME.dict; only read");
  add("--socket-mode", settings.socket_mode, permissions, "", "A Unix socket's permissions; by default from the umask");
  std::vector<std::string> origins;
  add_list("--allow-origin", origins, origin.placeholder, "Web pages of this origin may call the service; repeatable");
  add("--log-level", settings.log_level, level, "info", level.expected);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& answered) {
    app.exit(answered);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    // Someone who types lzwd FILE, or gzip's short flags, is after a command and not the server.
    if (const std::vector<std::string> rest = app.remaining(); !rest.empty() && !rest[0].starts_with("--")) {
      const auto file = std::ranges::find_if(rest, [](const std::string& word) { return !word.starts_with('-'); });
      const std::string name = file == rest.end() ? "FILE" : *file;
      throw UsageError(in_quotes(rest[0]) + " is not a command. Try lzwd compress " + name + ", or lzwd decompress " +
                       name);
    }
    const std::string message = error.what();
    const bool means_listen =
        message.find("--port") != std::string::npos || message.find("--host") != std::string::npos;
    throw std::invalid_argument(
        message + (means_listen ? ". Use --listen HOST:PORT, as in --listen 127.0.0.1:9000" : " (see --help)"));
  }
  // Load balancers often keep an idle connection for 60 seconds, and fail a request if the server has closed it first.
  if (settings.keep_alive == Duration::zero())
    settings.keep_alive = app.count("--idle-timeout") != 0 ? settings.idle_timeout : std::chrono::seconds(75);
  settings.healthcheck = healthcheck->parsed();
  for (const std::string& text : addresses) settings.listen.push_back(value_of("--listen", address, text));
  for (const std::string& text : origins) settings.allowed_origins.push_back(value_of("--allow-origin", origin, text));
  settings.warnings = unknown_variables(app);
  fit_to_machine(settings, usable_cpus(), memory_limit());
  if (!settings.healthcheck) settings.tokens = read_tokens(settings.token_file);
  return settings;
}

}  // namespace lzwd
