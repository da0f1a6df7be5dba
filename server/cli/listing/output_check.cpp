#include "server/cli/listing/output_check.hpp"

#include <filesystem>

#include "server/cli/files/commit.hpp"
#include "server/cli/files/file_access.hpp"
#include "server/cli/files/folder_entries.hpp"
#include "server/cli/files/paths.hpp"

namespace lzwd {
namespace {

class OutputCheck {
 public:
  OutputCheck(const Command& command, OutputFolders& folders) : command_(command), folders_(folders) {}

  // Call it for all inputs before any check(). Returns the size.
  std::uint64_t note_input(const std::string& path) {
    struct stat status{};
    const int failure = path == "-" ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status);
    if (failure != 0) missing_inputs_.insert(path);
    if (!S_ISREG(status.st_mode)) return 0;
    inputs_.emplace(status.st_dev, status.st_ino);
    if (command_.force) looks_.insert(look_of(status));
    return static_cast<std::uint64_t>(status.st_size);
  }

  enum class Finding : std::uint8_t { to_do, done_already, joined_a_rival };

  // Throws why the task is refused.
  Finding check(FileTask& task) {
    if (task.output.empty() || task.stream) {
      check_stream(task);
      return Finding::to_do;
    }
    const bool has_input = !missing_inputs_.contains(task.input);
    if (command_.output && has_input) folders_.create(folder_of(task.output));
    const auto [first, is_first] = outputs_.emplace(unique_path(task.output), Claimant{&task});
    Claimant& claimant = first->second;
    if (is_first) {
      const bool is_to_do = check_existing(task, has_input);
      claimant.will_write = is_to_do && !task.result_exists;
      return is_to_do ? Finding::to_do : Finding::done_already;
    }
    claimant.task->shares_output = true;
    // Of x.Z and x.gz, the first may turn out to be corrupt.
    if (!claimant.will_write || !command_.request.decode) throw std::runtime_error(clash_with_other_result(task));
    task.shares_output = true;
    task.replaces = claimant.task->replaces;
    claimant.task->rivals.push_back(task);
    return Finding::joined_a_rival;
  }

 private:
  // The first task that gives a name.
  struct Claimant {
    FileTask* task;
    bool will_write = false;
  };

  // False if the task is done already.
  bool check_existing(FileTask& task, bool has_input) {
    if (command_.in_place) return true;
    const std::optional<Snapshot> existing = Snapshot::status_at(Location(task.output));
    if (!existing) return true;
    struct stat target = existing->status();
    if (S_ISLNK(target.st_mode)) stat(task.output.c_str(), &target);
    // A power failure can leave a new file empty. Only its input can show that it is meant to be, so that is read
    // again.
    const bool is_suspect = command_.skip_existing && S_ISREG(target.st_mode) && target.st_size == 0 &&
                            (has_input || command_.request.operation != Operation::decompress);
    if (command_.skip_existing && S_ISREG(target.st_mode) && !is_suspect && (has_input || command_.remove)) {
      // A run with --rm may have been killed before it removed the input, or after.
      task.result_exists = command_.remove && has_input && !is_input(target);
      return task.result_exists;
    }
    if (!has_input) return true;  // That is the failure to report.
    if (is_input(target)) refuse_clash(task, "which is an input. Use -o.");
    const bool holds_nothing = is_suspect && S_ISREG(existing->status().st_mode);
    bool may_replace = command_.force || holds_nothing;
    if (!may_replace && command_.confirms_replacing) may_replace = command_.confirms_replacing(task.output);
    if (!may_replace) fail_as_existing(task.output);
    check_replaceable(task, *existing);
    task.replaces = existing;
    return true;
  }

  using Look = std::tuple<off_t, time_t, long>;
  static Look look_of(const struct stat& status) {
    return {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
  }

  [[noreturn]] static void refuse_clash(const FileTask& task, const std::string& which) {
    throw std::runtime_error("Its result would replace " + (task.output.empty() ? "a file" : task.output) + ", " +
                             which);
  }

  [[nodiscard]] bool is_input(const struct stat& status) const {
    return inputs_.contains({status.st_dev, status.st_ino});
  }

  void check_stream(const FileTask& task) const {
    struct stat status{};
    if (command_.to_descriptor() && fstat(command_.descriptor, &status) == 0 && is_input(status))
      refuse_clash(task, "which is an input. Use -o.");
    if (command_.force) return;
    const std::optional<struct stat> target = status_of(task.output);
    if (target && S_ISBLK(target->st_mode)) fail_as_existing(task.output);
  }

  void check_replaceable(const FileTask& task, const Snapshot& existing) {
    if (S_ISDIR(existing.status().st_mode)) {
      errno = EISDIR;
      fail_to_write(task.output);
    }
    // Where letter case is ignored, a.Z and A.Z are one file, and its inode number may not show that. So a file that
    // looks like an input, or like another that is to be replaced, must be in its folder under exactly this name.
    const bool looks_unique = looks_.insert(look_of(existing.status())).second;
    if (looks_unique) return;
    const std::string folder = folder_of(task.output);
    const auto [names, is_new] = names_.try_emplace(folder);
    if (is_new) names->second = names_in(folder).value_or(std::vector<std::string>());
    if (!std::ranges::binary_search(names->second, file_name(task.output)))
      refuse_clash(task, "which this file system takes for another file of this call.");
  }

  // The same for all paths to one name, also through links to its folder.
  std::string unique_path(const std::string& path) {
    const auto [folder, is_new] = real_folders_.try_emplace(folder_of(path));
    if (std::error_code error; is_new) {
      folder->second = std::filesystem::canonical(folder->first, error);
      if (error) folder->second = folder->first;
    }
    return joined(folder->second, file_name(path));
  }

  const Command& command_;
  OutputFolders& folders_;
  std::set<std::pair<dev_t, ino_t>> inputs_;
  std::set<std::string> missing_inputs_;
  std::set<Look> looks_;
  std::map<std::string, Claimant> outputs_;
  std::map<std::string, std::string> real_folders_;
  std::map<std::string, std::vector<std::string>> names_;
};

}  // namespace

std::string clash_with_other_result(const FileTask& task) {
  return "Its result would replace " + task.output + ", which another file gives.";
}

void check_outputs(const Command& command, FileList& list, OutputFolders& folders) {
  OutputCheck outputs(command, folders);
  for (FileTask& task : list.tasks) {
    if (task.samples.empty()) task.size = outputs.note_input(task.input);
    for (const FileTask& sample : task.samples) task.size += outputs.note_input(sample.input);
  }
  std::set<const FileTask*> done;
  for (FileTask& task : list.tasks) {
    try {
      if (!task.refusal.empty()) continue;
      const OutputCheck::Finding finding = outputs.check(task);
      if (finding == OutputCheck::Finding::done_already) list.skipped.push_back({task.input, "its result exists"});
      if (finding != OutputCheck::Finding::to_do) done.insert(&task);
    } catch (const std::runtime_error& refusal) {
      task.refusal = refusal.what();
    }
  }
  std::erase_if(list.tasks, [&done](const FileTask& task) { return done.contains(&task); });
}

}  // namespace lzwd
