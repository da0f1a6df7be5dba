#include "server/cli/verify/pairing.hpp"

#include <filesystem>
#include <fstream>
#include <map>

#include "proto/reply/result_name.hpp"
#include "server/cli/files/folder_entries.hpp"
#include "server/cli/files/paths.hpp"
#include "server/cli/listing/folder_walk.hpp"
#include "server/cli/verify/inspection.hpp"

namespace lzwd {
namespace {

constexpr std::size_t max_line_size = 64 * KiB;

std::string bare_name(const std::string& relative) {
  std::string name = file_name(relative);
  while (const std::optional<std::string> shorter = decompressed_name(name)) name = *shorter;
  return beside(relative, name);
}

// Empty unless the first line is one of --json.
std::optional<std::vector<RunLine>> read_run_lines(const std::string& path) {
  if (head_of(path).value_or("{")[0] != '{') return std::nullopt;
  std::ifstream file(path);
  std::vector<RunLine> lines;
  std::string text(max_line_size, '\0');
  while (file.getline(text.data(), std::ssize(text))) {
    const std::optional<RunLine> line = RunLine::parse(text.c_str());
    if (!line) break;
    lines.push_back(*line);
    lines.back().path = std::filesystem::path(line->path).lexically_normal();
  }
  if (lines.empty()) return std::nullopt;
  if (!file.eof() || file.gcount() != 0)
    throw UsageError("line " + std::to_string(lines.size() + 1) + " of " + path + " is not one that --json wrote");
  return lines;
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
    if (is_folder(old) && !is_one_file) {
      return list(old, [this](const std::string& path, const std::string& relative) {
        by_name_[bare_name(relative)].old_files.push_back(path);
      });
    }
    if (is_folder(old)) {
      auto& [name, group] = *by_name_.begin();
      for (const std::string& each : names_in(old).value_or(std::vector<std::string>())) {
        if (bare_name(each) == name && joined(old, each) != newer) group.old_files.push_back(joined(old, each));
      }
      return;
    }
    const bool is_own_original = is_one_file && bare_name(file_name(old)) == by_name_.begin()->first;
    if (const auto lines = is_own_original ? std::nullopt : read_run_lines(old)) return add_lines(*lines, is_one_file);
    if (!is_one_file)
      throw UsageError("--against must be a folder, or the lines of --json, and " + old + " is neither");
    by_name_.begin()->second.old_files.push_back(old);
  }

  void add_lines(const std::vector<RunLine>& lines, bool is_one_file) {
    const std::size_t prefix = is_one_file ? 0 : best_prefix(lines);
    for (const RunLine& line : lines) {
      // A line for a file that failed names its input, which need not lie where the results do.
      const bool has_prefix = line.path.size() > prefix && line.problem.empty();
      const std::string name =
          bare_name(is_one_file ? file_name(line.path) : line.path.substr(has_prefix ? prefix : 0));
      if (!is_one_file || by_name_.contains(name)) by_name_[name].lines.push_back(line);
    }
    // A run writes no line for the files that it skips.
    const bool results_are_plain = std::ranges::any_of(lines, &RunLine::is_plain);
    std::erase_if(by_name_, [&](const auto& entry) {
      const Namesakes& group = entry.second;
      return !is_one_file && !results_are_plain && group.lines.empty() &&
             std::ranges::none_of(group.files, Inspection::is_worth_checking);
    });
  }

  // The results may have moved since the run. So this finds how much of the folder that all its paths begin with stands
  // for the one that is checked: the length that pairs the most files.
  [[nodiscard]] std::size_t best_prefix(const std::vector<RunLine>& lines) const {
    std::optional<std::string_view> common;
    for (const RunLine& line : lines) {
      if (!line.problem.empty()) continue;
      const std::string_view known = common.value_or(line.path);
      common = known.substr(0, static_cast<std::size_t>(std::ranges::mismatch(known, line.path).in1 - known.begin()));
    }
    std::pair<std::ptrdiff_t, std::size_t> best{};
    for (std::size_t length = 0; common && length <= common->size(); ++length) {
      if (length != 0 && (*common)[length - 1] != '/') continue;
      const auto pairs = [&](const RunLine& line) {
        return line.problem.empty() && by_name_.contains(bare_name(line.path.substr(length)));
      };
      best = std::max(best, {std::ranges::count_if(lines, pairs), length});
    }
    return best.second;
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
