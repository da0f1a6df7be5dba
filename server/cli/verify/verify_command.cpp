#include "server/cli/verify/verify_command.hpp"

#include "server/cli/verify/inspection.hpp"
#include "server/cli/verify/pairing.hpp"
#include "server/cli/work/terminal.hpp"
#include "server/system/process.hpp"

namespace lzwd {
namespace {

class Verifier {
 public:
  Verifier(const Command& command, unsigned callers)
      : command_(command), runner_(command, no_folders_, callers, progress_) {}

  // Any thread may call it.
  void check(const Namesakes& group) {
    std::vector<Inspection> files;
    files.reserve(group.files.size());
    for (const std::string& path : group.files) files.emplace_back(path, command_, runner_);
    if (command_.against) compare(group, files);
    for (const Inspection& file : files) report(file);
  }

  void doubt(const std::string& path, const std::string& why) {
    const std::lock_guard lock(mutex_);
    ++doubtful_;
    say(path, why);
  }

  int finish(const FileList& left_out) {
    for (const FileTask& task : left_out.tasks) doubt(task.input, task.refusal);
    for (const SkippedFile& file : left_out.skipped) {
      if (command_.verbose || file.always_named) say(file.path, "skipped, because " + std::string(file.reason) + ".");
    }
    std::string line = std::to_string(sound_) + (sound_ == 1 ? " file is sound" : " files are sound");
    for (const auto& [count, what] : {std::pair{doubtful_, " doubtful"},
                                      {unchecked_, " not wholly checked"},
                                      {left_out.skipped.size(), " skipped"}}) {
      if (count != 0) line += "; " + std::to_string(count) + what;
    }
    if (checked_ + doubtful_ == 0) say_line("lzwd: No file was checked.");
    if (!command_.quiet) say_line(line);
    return doubtful_ == 0 && checked_ != 0 ? 0 : 1;
  }

 private:
  // Each old file or line must have a new file with its content, and each new file an old one.
  void compare(const Namesakes& group, std::vector<Inspection>& files) {
    std::vector<std::string> differences(files.size(), "It is missing from " + *command_.against + ".");
    const auto look_for = [&](auto& old, const std::string& path) {
      bool is_found = false;
      for (std::size_t i = 0; i < files.size(); ++i) {
        const std::string difference = difference_or_failure(files[i], old);
        if (!differences[i].empty()) differences[i] = difference;
        is_found = is_found || difference.empty();
      }
      const bool is_said_below = group.old_files.size() + group.lines.size() == 1 && !files.empty();
      if (!is_found && !is_said_below) doubt(path, "It is missing from " + command_.inputs[0] + ".");
    };
    for (const std::string& path : group.old_files) {
      Inspection old(path, command_, runner_);
      look_for(old, path);
      // What was cut off or left out of the old file is not in the new one either.
      if (!files.empty() && !old.doubts.empty()) doubt(path, old.doubts[0]);
    }
    for (const RunLine& line : group.lines) look_for(line, line.path);
    for (std::size_t i = 0; i < files.size(); ++i) {
      if (!differences[i].empty()) files[i].doubts.push_back(differences[i]);
      // Bytes that are the same as before need no decoding.
      if (!files[i].is_checked) files[i].unchecked.clear();
      files[i].is_checked = true;
    }
  }

  template <class Old>
  static std::string difference_or_failure(Inspection& file, Old& old) try {
    return file.difference_from(old);
  } catch (const std::exception& failure) {
    return std::string("It cannot be compared. ") + failure.what();
  }

  void report(const Inspection& file) {
    const std::lock_guard lock(mutex_);
    checked_ += file.is_checked ? 1 : 0;
    ++(!file.doubts.empty() ? doubtful_ : !file.unchecked.empty() ? unchecked_ : sound_);
    for (const std::string& why : file.doubts) say(file.path, why);
    if (!file.unchecked.empty() && !command_.quiet) say(file.path, "not checked: " + file.unchecked);
    if (file.doubts.empty() && file.unchecked.empty() && command_.verbose) say(file.path, "sound.");
  }

  static void say(const std::string& path, const std::string& text) { say_line("lzwd: " + path + ": " + text); }

  const Command& command_;
  OutputFolders no_folders_;
  std::atomic<std::uint64_t> progress_ = 0;
  FileRunner runner_;
  std::mutex mutex_;
  std::size_t checked_ = 0;
  std::size_t sound_ = 0;
  std::size_t doubtful_ = 0;
  std::size_t unchecked_ = 0;
};

}  // namespace

int run_verify(const Command& command) {
  const Pairing pairing = pair_files(command);
  const std::size_t count = pairing.groups.size();
  const unsigned callers = command.callers_for(count);
  if (count > 1) prepare_heap_for(UINT64_MAX);
  Verifier verifier(command, callers);
  share_out(count, callers, [&](std::size_t index) { verifier.check(pairing.groups[index]); });
  return verifier.finish(pairing.left_out);
}

}  // namespace lzwd
