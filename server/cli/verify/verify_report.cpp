#include "server/cli/verify/verify_report.hpp"

#include "server/cli/work/terminal.hpp"

namespace lzwd {
namespace {

constexpr const char* no_proof = "It has no checksum, and its content gives no sign either way.";

void say_of_file(const std::string& path, const std::string& text) {
  say_line("lzwd: " + path + ": " + text);
}

}  // namespace

void VerifyReport::report(const Inspection& file) {
  const std::lock_guard lock(mutex_);
  if (file.is_checked) ++checked_;
  std::string all_doubts;
  for (const std::string& why : file.doubts) {
    say_of_file(file.path, why);
    all_doubts += all_doubts.empty() ? why : ' ' + why;
  }
  if (!file.unchecked.empty() && !command_.quiet) say_of_file(file.path, "not checked: " + file.unchecked);

  if (!file.doubts.empty()) {
    ++doubtful_;
    say_json(file.path, "doubtful", all_doubts);
  } else if (!file.unchecked.empty()) {
    ++unchecked_;
    say_json(file.path, "unchecked", file.unchecked);
  } else {
    ++sound_;
    if (file.lacks_proof) ++without_proof_;
    if (command_.verbose) say_of_file(file.path, file.lacks_proof ? std::string("sound. ") + no_proof : "sound.");
    say_json(file.path, "sound", file.lacks_proof ? no_proof : "", file.lacks_proof);
  }
}

void VerifyReport::doubt(const std::string& path, const std::string& why) {
  const std::lock_guard lock(mutex_);
  ++doubtful_;
  say_of_file(path, why);
  say_json(path, "doubtful", why);
}

void VerifyReport::say_json(const std::string& path, std::string_view result, const std::string& detail,
                            bool lacks_proof) {
  if (!command_.json) return;
  std::string line;
  JsonObject json(line);
  json.text("file", path).text("result", result);
  if (result == "sound") json.flag("vouched_for", !lacks_proof);
  if (!detail.empty()) json.text("detail", detail);
  json.close();
  if (!write_all(STDOUT_FILENO, as_bytes(line + '\n'))) json_error_ = errno;
}

void VerifyReport::say_what_was_left_behind(const Pairing& pairing) {
  const std::size_t files = pairing.files_left_behind.size();
  const std::size_t links = pairing.links_left_behind.size();
  if (files + links == 0) return;
  const std::string why = "It was not carried over.";
  for (const auto* const paths : {&pairing.files_left_behind, &pairing.links_left_behind}) {
    for (const std::string& path : *paths) {
      if (command_.verbose) say_of_file(path, why);
      say_json(path, "unchecked", why);
    }
  }
  say_of_file(*command_.against, std::to_string(files + links) + " not carried over, so keep them: " +
                                     std::to_string(files) + " of a kind that the run did not take, and " +
                                     std::to_string(links) + " that are links or special. -v names them.");
}

int VerifyReport::finish(const Pairing& pairing) {
  const FileList& left_out = pairing.left_out;
  for (const FileTask& task : left_out.tasks) doubt(task.input, task.refusal);
  for (const SkippedFile& file : left_out.skipped) {
    if (command_.verbose || file.always_named)
      say_of_file(file.path, "skipped, because " + std::string(file.reason) + ".");
  }
  say_what_was_left_behind(pairing);
  if (command_.json && json_error_ == 0 && !writes_arrived(STDOUT_FILENO)) json_error_ = errno;
  if (json_error_ != 0)
    say_line("lzwd: The lines of --json cannot be written: " + std::generic_category().message(json_error_));
  if (checked_ + doubtful_ == 0) say_line("lzwd: No file was checked.");

  std::string line = std::to_string(sound_) + (sound_ == 1 ? " file is sound" : " files are sound");
  if (without_proof_ != 0)
    line += ", " + std::to_string(without_proof_) + " of them with no checksum or content to vouch for it";
  for (const auto& [count, what] : {std::pair{doubtful_, " doubtful"},
                                    {unchecked_, " not wholly checked"},
                                    {left_out.skipped.size(), " skipped"}}) {
    if (count != 0) line += "; " + std::to_string(count) + what;
  }
  if (!command_.quiet) say_line(line);
  const bool has_passed = doubtful_ == 0 && checked_ != 0 && pairing.files_left_behind.empty() && json_error_ == 0;
  return has_passed ? 0 : 1;
}

}  // namespace lzwd
