#include "server/cli/verify/pairing.hpp"

#include <filesystem>
#include <map>
#include <set>

#include "proto/reply/result_name.hpp"
#include "server/cli/files/folder_entries.hpp"
#include "server/cli/files/location.hpp"
#include "server/cli/files/paths.hpp"
#include "server/cli/listing/folder_walk.hpp"
#include "server/cli/verify/inspection.hpp"
#include "server/cli/verify/run_lines.hpp"

namespace lzwd {
namespace {

std::string bare_name(const std::string& relative) {
  std::string name = file_name(relative);
  while (const std::optional<std::string> shorter = decompressed_name(name)) name = *shorter;
  return beside(relative, name);
}

// Each command takes one of these kinds of file from a folder.
enum class Kind : std::uint8_t { compressed, image, plain };

Kind kind_of(const std::string& path) {
  if (decompressed_name(file_name(path))) return Kind::compressed;
  return begins_image(as_bytes(head_of(path).value_or(""))) ? Kind::image : Kind::plain;
}

class Pairer {
 public:
  explicit Pairer(const Command& command) : command_(command) {}

  Pairing run() {
    for (const std::string& input : command_.inputs) {
      list(input, [&](const std::string& path, const std::string& relative) {
        if (command_.against) return by_name_[bare_name(relative)].files.push_back(path);
        if (path == input || Inspection::is_worth_checking(path)) return add_alone(path);
        pairing_.left_out.skipped.push_back({path, "it is not compressed, TIFF or GIF"});
      });
    }
    if (command_.against) add_old_side(*command_.against);
    for (auto& [name, group] : by_name_) pairing_.groups.push_back(std::move(group));
    return std::move(pairing_);
  }

 private:
  using Take = std::function<void(const std::string& path, const std::string& relative)>;

  void add_alone(const std::string& path) { pairing_.groups.push_back({{path}, {}, {}}); }

  void list(const std::string& top, const Take& take) {
    // With neither flag, the look at each file is left to the workers, which name a folder as the other commands do.
    const bool may_be_folder = command_.recursive || command_.against;
    if (!may_be_folder || !is_folder(top)) return take(top, file_name(top));
    if (!command_.recursive) throw UsageError(top + " is a folder. Use -r to go into it");
    // One side may lie inside the other, as may the file of lines.
    const auto is_other_side = [&](const std::string& path) {
      std::error_code ignored;
      const std::string& other = top == command_.against ? command_.inputs[0] : *command_.against;
      return path != top && std::filesystem::equivalent(path, other, ignored);
    };
    const auto enters = [&](const FolderEntry& entry) { return !command_.against || !is_other_side(entry.path); };
    const auto takes = [&](const FolderEntry& file) {
      if (enters(file)) take(file.path, file.relative);
    };
    FolderWalk{enters, takes, pairing_.left_out}.walk(top);
  }

  void add_old_side(const std::string& old) {
    const std::string& newer = command_.inputs[0];
    const bool is_one_file = !is_folder(newer);
    if (is_folder(old) && !is_one_file) return add_old_folder(old, newer);
    if (is_folder(old)) {
      auto& [name, group] = *by_name_.begin();
      for (const std::string& each : names_in(old).value_or(std::vector<std::string>())) {
        if (bare_name(each) == name && joined(old, each) != newer) group.old_files.push_back(joined(old, each));
      }
      return;
    }
    const bool is_own_original = is_one_file && bare_name(file_name(old)) == by_name_.begin()->first;
    const std::optional<std::vector<RunLine>> lines = is_own_original ? std::nullopt : read_run_lines(old);
    if (lines) return is_one_file ? add_lines_of_one_file(*lines) : add_lines(*lines);
    if (!is_one_file)
      throw UsageError("--against must be a folder, or the lines of --json, and " + old + " is neither");
    by_name_.begin()->second.old_files.push_back(old);
  }

  void add_old_folder(const std::string& old, const std::string& newer) {
    std::vector<SkippedFile>& skipped = pairing_.left_out.skipped;
    const std::size_t skipped_on_new_side = skipped.size();
    list(old, [this](const std::string& path, const std::string& relative) {
      by_name_[bare_name(relative)].old_files.push_back(path);
    });
    for (const SkippedFile& file : std::span(skipped).subspan(skipped_on_new_side)) {
      const std::string relative = file.path.substr(joined(old, "x").size() - 1);
      if (!file.always_named && Location(joined(newer, relative)).is_vacant())
        pairing_.links_left_behind.push_back(file.path);
    }
    skipped.resize(skipped_on_new_side);
    set_apart_files_left_behind();
  }

  // If no file of its kind has a counterpart, the run did not take that kind, and naming each would bury the doubts.
  void set_apart_files_left_behind() {
    std::set<Kind> taken{Kind::compressed};
    for (const auto& [name, group] : by_name_) {
      if (!group.files.empty() && group.old_files.size() == 1) taken.insert(kind_of(group.old_files[0]));
    }
    for (auto& [name, group] : by_name_) {
      if (!group.files.empty()) continue;
      const auto is_left_behind = [&](const std::string& path) { return !taken.contains(kind_of(path)); };
      std::ranges::copy_if(group.old_files, std::back_inserter(pairing_.files_left_behind), is_left_behind);
      std::erase_if(group.old_files, is_left_behind);
    }
  }

  void add_lines_of_one_file(std::vector<RunLine> lines) {
    auto& [name, group] = *by_name_.begin();
    name_lines(lines, [](const std::string&) { return false; });
    std::erase_if(lines, [&wanted = name](const RunLine& line) { return bare_name(file_name(*line.name)) != wanted; });
    group.lines = std::move(lines);
  }

  void add_lines(std::vector<RunLine> lines) {
    name_lines(lines, [this](const std::string& name) { return by_name_.contains(bare_name(name)); });
    for (const RunLine& line : lines) by_name_[bare_name(*line.name)].lines.push_back(line);
    // A run writes no line for the files that it skips.
    if (std::ranges::any_of(lines, &RunLine::is_plain)) return;
    const bool has_image = std::ranges::any_of(lines, &RunLine::is_image);
    const auto could_be_result = [has_image](const std::string& path) {
      return Inspection::is_worth_checking(path) && (has_image || kind_of(path) != Kind::image);
    };
    std::erase_if(by_name_, [&](const auto& entry) {
      return entry.second.lines.empty() && std::ranges::none_of(entry.second.files, could_be_result);
    });
  }

  const Command& command_;
  std::map<std::string, Namesakes> by_name_;
  Pairing pairing_;
};

}  // namespace

Pairing pair_files(const Command& command) {
  return Pairer(command).run();
}

}  // namespace lzwd
