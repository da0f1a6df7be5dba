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
  while (size >= 999.95) {
    size /= 1000;
    ++prefix;
  }
  return fmt::format("{:.1f} {}B", size, *prefix);
}

// Opens a line of --json.
JsonObject begin_line(std::string& line, const FileTask& task) {
  JsonObject json(line);
  json.text("file", task.input);
  if (!task.name.empty()) json.text("name", with_bytes_escaped(task.name));
  return json;
}

std::string_view fate_of_input(Fate fate) {
  if (fate == Fate::removed) return "removed";
  return fate == Fate::replaced ? "replaced" : "kept";
}

std::string summary_of(const Training& training, std::uint64_t dictionary_size) {
  const Stats& held_out = training.with_dictionary.stats;
  return fmt::format("{} samples, a dictionary of {}; on {} held out, the ratio is {:.2f} with it and {:.2f} without",
                     training.samples, in_units(dictionary_size), training.held_out,
                     ratio_of(held_out.original_bytes, held_out.compressed_bytes),
                     ratio_of(held_out.original_bytes, training.bytes_without_dictionary));
}

// The operands are repeated only if a shell would take them as they are.
std::string undoing_command(const Command& command) {
  const auto is_plain = [](const std::string& input) {
    const auto is_safe = [](unsigned char c) {
      return std::isalnum(c) != 0 || c == '.' || c == '/' || c == '_' || c == '-';
    };
    return !input.starts_with('-') && std::ranges::all_of(input, is_safe);
  };
  const bool can_repeat = command.inputs.size() <= 3 && std::ranges::all_of(command.inputs, is_plain);
  std::string line = "lzwd recompress --in-place --compression none --accept larger";
  for (const Warning warning : command.accepted) {
    if (warning != Warning::larger) line.append(",").append(code_of(warning));
  }
  if (command.recursive) line += " -r";
  for (const std::string& input : can_repeat ? command.inputs : std::vector<std::string>{"FILE..."})
    line += ' ' + input;
  return line;
}

}  // namespace

Console::Console(const Command& command, const FileList& files)
    : command_(command),
      files_(files),
      json_descriptor_(command.descriptor == STDOUT_FILENO ? STDERR_FILENO : STDOUT_FILENO) {
  for (const FileTask& task : files.tasks) bytes_due_ += task.size;
  for (const SkippedFile& file : files.skipped) {
    if (command.verbose || file.always_named)
      say_about({file.path}, "skipped, because " + std::string(file.reason) + ".");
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

void Console::say_about(const FileTask& task, const std::string& text) {
  const std::string name = task.input == "-" ? "standard input" : task.input;
  say("lzwd: " + name + ": " + (command_.is_stand_in ? in_stand_in_words(text) : text));
}

// JSON has escapes of its own for all that a terminal would act on.
void Console::say_json(const std::string& line) {
  hide_bar();
  const bool is_written = write_all(json_descriptor_, as_bytes(line + '\n'));
  if (!is_written && json_error_ == 0) json_error_ = errno;
}

void Console::count(const FileResult& result) {
  ++done_;
  if (!result.why_kept.empty()) ++left_alone_;
  if (result.is_written() && result.output_bytes > result.input_bytes) ++grew_;
  if (result.fate == Fate::would_not_shrink) ++would_not_shrink_;
  if (!warnings_of(result.outcome).empty()) ++warned_;
  if (command_.in_place && result.is_written() && result.outcome.file->was_uncompressed) ++were_uncompressed_;
  input_bytes_ += result.input_bytes;
  output_bytes_ += result.is_written() ? result.output_bytes : result.input_bytes;
  if (result.outcome.training) training_summary_ = summary_of(*result.outcome.training, result.output_bytes);
}

void Console::explain(const FileTask& task, const FileResult& result) {
  const std::vector<Warning> warnings = warnings_of(result.outcome);
  for (const Warning warning : warnings) say_about(task, warning_line(warning, result.outcome));
  const bool has_copied_image = result.outcome.file && !result.outcome.file->why_copied.empty();
  if (has_copied_image && !command_.quiet && std::ranges::count(warnings, Warning::not_recompressed) == 0)
    say_about(task, warning_text(Warning::not_recompressed, result.outcome));
  if (command_.verbose && result.is_written()) {
    const std::string sizes = in_units(result.input_bytes) + " to " + in_units(result.output_bytes);
    say_about(task, task.output.empty() ? sizes : sizes + ", in " + task.output);
  }
  if (command_.verbose && result.fate == Fate::would_not_shrink)
    say_about(task, "left alone, because it would not shrink.");
  if (result.why_kept.empty()) return;
  const std::string what = command_.in_place ? "left alone" : "not removed";
  say_about(task, what + ", because " + result.why_kept + ".");
}

void Console::report(const FileTask& task, const FileResult& result) {
  const std::lock_guard lock(mutex_);
  if (result.fate == Fate::skipped) {
    ++skipped_;
    if (command_.verbose) say_about(task, "skipped, because its result exists.");
    return;
  }
  count(result);
  explain(task, result);
  if (!command_.json) return;
  std::string line;
  JsonObject json = begin_line(line, task);
  if (!task.output.empty() && result.is_written()) json.text("output", task.output);
  json.text("input", fate_of_input(result.fate));
  if (result.digest) json.text("digest", fmt::format("{:016x}", *result.digest));
  // The metadata's fields follow in the same object, so its opening brace is left out.
  say_json(line + ',' + metadata_document(command_.request.operation, result.outcome).substr(1));
}

void Console::report(const FileTask& task, const std::exception& failure) {
  const Problem problem = Problem::from(failure);
  const std::string detail = in_command_words(problem.message);
  const std::lock_guard lock(mutex_);
  ++failed_;
  say_about(task, detail);
  if (!command_.json) return;
  std::string line;
  JsonObject json = begin_line(line, task);
  json.text("input", "kept")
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
  for (const auto& [count, what] :
       {std::pair{failed_, "failed"},
        {compresses ? grew_ : 0, "grew"},
        {warned_, "raised a warning"},
        {left_alone_, command_.in_place ? "left alone" : "not removed"},
        {would_not_shrink_, "would not shrink"},
        {were_uncompressed_, were_uncompressed_ == 1 ? "was uncompressed" : "were uncompressed"},
        {files_.left_behind, "skipped and not carried over"},
        {files_.skipped.size() - files_.left_behind + skipped_, "skipped"}}) {
    if (count != 0) line += fmt::format("; {} {}", count, what);
  }
  return command_.test ? line + "; nothing was written" : line;
}

int Console::finish() {
  bar_ = {};
  if (command_.json && json_error_ == 0 && !writes_arrived(json_descriptor_)) json_error_ = errno;
  if (json_error_ != 0)
    say("lzwd: The lines of --json cannot be written: " + std::generic_category().message(json_error_));
  hide_bar();
  const bool only_an_error = files_.tasks.size() == 1 && failed_ == 1 && done_ + files_.left_behind == 0;
  if (!command_.quiet && !command_.to_descriptor() && !only_an_error)
    say(training_summary_.empty() ? summary() : training_summary_);
  if (were_uncompressed_ != 0 && !command_.quiet && !command_.test)
    say("Some programs read only uncompressed TIFF files. If yours does, this undoes it: " + undoing_command(command_));
  if (failed_ != 0 || json_error_ != 0 || command_.fails_anyway) return 1;
  return command_.must_shrink && would_not_shrink_ != 0 ? 2 : 0;
}

}  // namespace lzwd
