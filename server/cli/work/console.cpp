#include "server/cli/work/console.hpp"

#include <spdlog/fmt/fmt.h>

#include "proto/common/problem.hpp"
#include "server/cli/work/terminal.hpp"
#include "server/cli/work/warning_text.hpp"
#include "server/system/descriptor.hpp"

namespace lzwd {
namespace {

using namespace std::chrono_literals;
using Fate = FileResult::Fate;

std::string in_units(std::uint64_t bytes) {
  if (bytes < 1000) return fmt::format("{} B", bytes);
  auto size = static_cast<double>(bytes) / 1000;
  const char* prefix = "KMGTPE";
  for (; size >= 999.95; size /= 1000) ++prefix;
  return fmt::format("{:.1f} {}B", size, *prefix);
}

std::string about(const FileTask& task, const std::string& text) {
  return "lzwd: " + (task.input == "-" ? "standard input" : task.input) + ": " + text;
}

}  // namespace

Console::Console(const Command& command, const FileList& files)
    : command_(command), files_(files), json_stream_(command.descriptor == STDOUT_FILENO ? stderr : stdout) {
  for (const FileTask& task : files.tasks) bytes_due_ += task.size;
  for (const SkippedFile& file : files.skipped) {
    if (command.verbose || file.always_named)
      say(about({file.path}, "skipped, because " + std::string(file.reason) + "."));
  }
  const bool shares_terminal = command.to_descriptor() && isatty(command.descriptor) != 0;
  const bool is_quick = files.tasks.size() == 1 && bytes_due_ != 0 && bytes_due_ < 256 * KiB;
  if (command.quiet || is_quick || isatty(STDERR_FILENO) == 0 || shares_terminal) return;
  try {
    bar_ = std::jthread([this](const std::stop_token& stop) { show_progress(stop); });
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): the work needs no progress bar.
  }
}

void Console::show_progress(const std::stop_token& stop) {
  constexpr std::size_t width = 30;
  std::condition_variable_any never;
  std::unique_lock lock(mutex_);
  for (auto pause = 500ms; !never.wait_for(lock, stop, pause, [&stop] { return stop.stop_requested(); });
       pause = 100ms) {
    const std::uint64_t done = bytes_due_ == 0 ? bytes_done_.load() : std::min(bytes_done_.load(), bytes_due_);
    const std::uint64_t percent = bytes_due_ == 0 ? 0 : done * 100 / bytes_due_;
    const std::string bar = fmt::format("[{:<{}}] {:3}%  ", std::string(percent * width / 100, '#'), width, percent);
    std::ignore = std::fputs(fmt::format("\r{}{}\x1B[K", bytes_due_ == 0 ? "" : bar, in_units(done)).c_str(), stderr);
    bar_shown_ = true;
  }
}

void Console::hide_bar() {
  if (bar_shown_) std::ignore = std::fputs("\r\x1B[K", stderr);
  bar_shown_ = false;
}

void Console::say(const std::string& line) {
  hide_bar();
  say_line(line);
}

// JSON has escapes of its own for all that a terminal would act on.
void Console::say_json(const std::string& line) {
  hide_bar();
  const bool is_written = std::fputs((line + '\n').c_str(), json_stream_) >= 0 && std::fflush(json_stream_) == 0;
  if (!is_written && json_error_ == 0) json_error_ = errno;
}

void Console::report(const FileTask& task, const FileResult& result) {
  const std::lock_guard lock(mutex_);
  if (result.fate == Fate::skipped) {
    ++skipped_;
    if (command_.verbose) say(about(task, "skipped, because its result exists."));
    return;
  }
  ++done_;
  left_alone_ += result.why_kept.empty() ? 0U : 1U;
  grew_ += result.is_written() && result.output_bytes > result.input_bytes ? 1U : 0U;
  would_not_shrink_ += result.fate == Fate::would_not_shrink ? 1 : 0;
  input_bytes_ += result.input_bytes;
  output_bytes_ += result.is_written() ? result.output_bytes : result.input_bytes;
  const std::vector<Warning> warnings = warnings_of(result.outcome);
  warned_ += warnings.empty() ? 0U : 1U;
  for (const Warning warning : warnings) say(about(task, warning_line(warning, result.outcome)));
  const std::optional<FileReport>& file = result.outcome.file;
  if (file && !file->why_copied.empty() && !command_.quiet &&
      std::ranges::count(warnings, Warning::not_recompressed) == 0)
    say(about(task, warning_text(Warning::not_recompressed, result.outcome)));
  if (const std::optional<Training>& training = result.outcome.training) {
    const Stats& held_out = training->with_dictionary.stats;
    training_summary_ =
        fmt::format("{} samples, a dictionary of {}; on {} held out, the ratio is {:.2f} with it and {:.2f} without",
                    training->samples, in_units(result.output_bytes), training->held_out,
                    ratio_of(held_out.original_bytes, held_out.compressed_bytes),
                    ratio_of(held_out.original_bytes, training->bytes_without_dictionary));
  }
  const std::string sizes = in_units(result.input_bytes) + " to " + in_units(result.output_bytes);
  const bool has_output = !task.output.empty() && result.is_written();
  if (command_.verbose && result.is_written()) say(about(task, sizes + (has_output ? ", in " + task.output : "")));
  if (command_.verbose && result.fate == Fate::would_not_shrink)
    say(about(task, "left alone, because it would not shrink."));
  if (!result.why_kept.empty())
    say(about(task, (command_.in_place ? "left alone" : "not removed") + (", because " + result.why_kept) + "."));
  if (!command_.json) return;
  std::string line;
  JsonObject json(line);
  json.text("file", task.input);
  if (has_output) json.text("output", task.output);
  json.text("input", result.fate == Fate::removed ? "removed" : result.fate == Fate::replaced ? "replaced" : "kept");
  if (result.digest) json.text("digest", fmt::format("{:016x}", *result.digest));
  say_json(line + ',' + metadata_document(command_.request.operation, result.outcome).substr(1));
}

void Console::report(const FileTask& task, const std::exception& failure) {
  const Problem problem = Problem::from(failure);
  const std::string detail = in_command_words(problem.message);
  const std::lock_guard lock(mutex_);
  ++failed_;
  say(about(task, detail));
  if (!command_.json) return;
  std::string line;
  JsonObject json(line);
  json.text("file", task.input)
      .text("input", "kept")
      .object("problem")
      .text("code", problem.status() >= 500 ? "file_error" : problem.code())
      .text("detail", detail)
      .close();
  json.close();
  say_json(line);
}

std::string Console::summary() const {
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start_;
  std::string line = fmt::format("{} {}, {} to {} in {:.2f} s", done_, done_ == 1 ? "file" : "files",
                                 in_units(input_bytes_), in_units(output_bytes_), seconds.count());
  const bool compresses = command_.request.operation != Operation::decompress;
  if (compresses && input_bytes_ != 0) {
    const auto [less, more] = std::minmax(input_bytes_, output_bytes_);
    line += fmt::format("; {} {} ({:.1f}%)", output_bytes_ > input_bytes_ ? "added" : "saved", in_units(more - less),
                        100 * static_cast<double>(more - less) / static_cast<double>(input_bytes_));
  }
  for (const auto& [count, what] : {std::pair{failed_, "failed"},
                                    {compresses ? grew_ : 0, "grew"},
                                    {warned_, "raised a warning"},
                                    {left_alone_, command_.in_place ? "left alone" : "not removed"},
                                    {would_not_shrink_, "would not shrink"},
                                    {files_.skipped.size() + skipped_, "skipped"}}) {
    if (count != 0) line += fmt::format("; {} {}", count, what);
  }
  return command_.test ? line + "; nothing was written" : line;
}

int Console::finish() {
  bar_ = {};
  if (command_.json && json_error_ == 0 && !writes_arrived(fileno(json_stream_))) json_error_ = errno;
  if (json_error_ != 0)
    say("lzwd: The lines of --json cannot be written: " + std::generic_category().message(json_error_));
  hide_bar();
  const bool only_an_error = files_.tasks.size() == 1 && failed_ == 1;
  if (!command_.quiet && !command_.to_descriptor() && !only_an_error)
    say(training_summary_.empty() ? summary() : training_summary_);
  if (failed_ != 0 || json_error_ != 0 || command_.fails_anyway) return 1;
  return command_.must_shrink && would_not_shrink_ != 0 ? 2 : 0;
}

}  // namespace lzwd
