#include "server/cli/verify/verify_command.hpp"

#include "server/cli/verify/verify_report.hpp"

namespace lzwd {
namespace {

template <class Old>
std::string difference_or_failure(Inspection& file, Old& old) try {
  return file.difference_from(old);
} catch (const std::exception& failure) {
  return std::string("It cannot be compared. ") + failure.what();
}

// Each old file or line of one name must have a new file with its content, and each new file an old one.
class Comparison {
 public:
  Comparison(const Command& command, const Namesakes& group, std::vector<Inspection>& files, VerifyReport& report)
      : command_(command),
        group_(group),
        files_(files),
        report_(report),
        differences_(files.size(), "It is missing from " + *command.against + ".") {}

  void run(FileRunner& runner) {
    for (const std::string& path : group_.old_files) compare_with_file(path, runner);
    for (const RunLine& line : group_.lines) compare_with_line(line);
    for (std::size_t i = 0; i < files_.size(); ++i) {
      Inspection& file = files_[i];
      if (!differences_[i].empty()) file.doubts.push_back(differences_[i]);
      // Bytes that are the same as before need no decoding, and no other proof.
      if (!file.is_checked) file.unchecked.clear();
      file.is_checked = true;
      file.lacks_proof = false;
    }
  }

 private:
  // Returns the new files that hold what `old` does.
  template <class Old>
  std::vector<Inspection*> find_matches(Old& old) {
    std::vector<Inspection*> matches;
    for (std::size_t i = 0; i < files_.size(); ++i) {
      const std::string difference = difference_or_failure(files_[i], old);
      if (!differences_[i].empty()) differences_[i] = difference;
      if (difference.empty()) matches.push_back(&files_[i]);
    }
    return matches;
  }

  void note_no_match(const std::string& old_path, const std::string& why) {
    const bool new_file_says_so = group_.old_files.size() + group_.lines.size() == 1 && !files_.empty();
    if (!new_file_says_so) report_.doubt(old_path, why);
  }

  void compare_with_file(const std::string& path, FileRunner& runner) {
    Inspection old(path, command_, runner);
    const std::vector<Inspection*> matches = find_matches(old);
    const std::string missing = "It is missing from " + command_.inputs[0] + ".";
    if (old.doubts.empty() && matches.empty()) note_no_match(path, missing);
    if (old.doubts.empty()) return;
    // What was cut off or left out of the old file is not in the new one either. A copy has the same doubt itself.
    const auto has_same_doubt = [&old](const Inspection* file) { return file->doubts == old.doubts; };
    if (matches.empty()) {
      report_.doubt(path, missing + ' ' + old.doubts[0]);
    } else if (std::ranges::none_of(matches, has_same_doubt)) {
      report_.doubt(path, old.doubts[0]);
    }
  }

  void compare_with_line(const RunLine& line) {
    const std::vector<Inspection*> matches = find_matches(line);
    const std::string missing = "It is missing from " + command_.inputs[0] + ".";
    if (matches.empty())
      note_no_match(line.path, line.problem.empty() ? missing : missing + " The run failed on it: " + line.problem);
    for (const std::string& code : line.warnings) {
      const std::optional<Warning> warning = warning_with_code(code);
      if (!warning || !Inspection::is_doubt(*warning, command_)) continue;
      for (Inspection* const file : matches) {
        if (file->doubts.empty()) file->doubts.push_back("The run that made it raised the warning " + code + ".");
      }
    }
  }

  const Command& command_;
  const Namesakes& group_;
  std::vector<Inspection>& files_;
  VerifyReport& report_;
  std::vector<std::string> differences_;  // For each new file. Empty once it has matched.
};

}  // namespace

int run_verify(const Command& command) {
  const Pairing pairing = pair_files(command);
  const std::size_t count = pairing.groups.size();
  MachineShare machine(command, count, count);
  OutputFolders no_folders;
  std::atomic<std::uint64_t> no_progress_bar = 0;
  FileRunner runner(command, no_folders, machine, no_progress_bar);
  VerifyReport report(command);
  machine.for_each_file([&](std::size_t index) {
    const Namesakes& group = pairing.groups[index];
    std::vector<Inspection> files;
    files.reserve(group.files.size());
    for (const std::string& path : group.files) files.emplace_back(path, command, runner);
    if (command.against) Comparison(command, group, files, report).run(runner);
    for (const Inspection& file : files) report.report(file);
  });
  return report.finish(pairing);
}

}  // namespace lzwd
