#include "server/cli/verify/run_lines.hpp"

#include <filesystem>
#include <fstream>
#include <map>
#include <set>

#include "proto/common/text.hpp"
#include "server/cli/files/paths.hpp"
#include "server/cli/listing/folder_walk.hpp"
#include "server/config/settings.hpp"

namespace lzwd {
namespace {

constexpr std::size_t max_line_size = 64 * KiB;
using IsThere = std::function<bool(const std::string&)>;

// A line for a file that failed has its input's path, which need not lie where the results do.
bool has_result(const RunLine& line) {
  return line.problem.empty();
}

template <class NameOf>
std::size_t count_paired(const std::vector<const RunLine*>& lines, const IsThere& is_there, NameOf name_of) {
  std::set<std::string> paired;
  for (const RunLine* const line : lines) {
    if (std::string name = name_of(*line); is_there(name)) paired.insert(std::move(name));
  }
  return paired.size();
}

struct Prefix {
  std::size_t paired = 0;
  std::size_t length = 0;
};

// The results may have moved since the run. So this finds how much of the folder that all the paths begin with stands
// for the one that is checked: the length that pairs the most files.
Prefix best_prefix(const std::vector<const RunLine*>& lines, const IsThere& is_there) {
  if (lines.empty()) return {};
  std::string_view common = lines[0]->path;
  for (const RunLine* const line : lines)
    common = common.substr(0, static_cast<std::size_t>(std::ranges::mismatch(common, line->path).in1 - common.begin()));
  Prefix best;
  for (std::size_t length = 0; length <= common.size(); ++length) {
    if (length != 0 && common[length - 1] != '/') continue;
    const std::size_t paired =
        count_paired(lines, is_there, [length](const RunLine& line) { return line.path.substr(length); });
    if (paired >= best.paired) best = {paired, length};
  }
  return best;
}

// A failure on x.Z stays beside the success of x.gz, though both stand for x.zst.
bool replaces(const RunLine& later, const RunLine& earlier) {
  return (has_result(later) && has_result(earlier)) || file_name(later.input) == file_name(earlier.input);
}

}  // namespace

std::optional<std::vector<RunLine>> read_run_lines(const std::string& path) {
  const std::string head = head_of(path).value_or("{");
  const std::string_view start = trimmed(without_byte_order_mark(head));
  if (!start.empty() && start[0] != '{') return std::nullopt;
  std::ifstream file(path);
  std::vector<RunLine> lines;
  std::string text(max_line_size, '\0');
  std::size_t number = 1;
  for (; file.getline(text.data(), std::ssize(text)); ++number) {
    if (trimmed(text.c_str()).empty()) continue;
    const std::optional<RunLine> line = RunLine::parse(text.c_str());
    if (!line) break;
    lines.push_back(*line);
    lines.back().path = std::filesystem::path(line->path).lexically_normal();
  }
  if (lines.empty()) return std::nullopt;
  if (!file.eof() || file.gcount() != 0)
    throw UsageError("line " + std::to_string(number) + " of " + path + " is not one that --json wrote");
  return lines;
}

void name_lines(std::vector<RunLine>& lines, const IsThere& is_there) {
  std::vector<const RunLine*> named;
  std::vector<const RunLine*> unnamed;
  for (const RunLine& line : lines) {
    if (has_result(line)) (line.name ? named : unnamed).push_back(&line);
  }
  // The names fit the folder that the run was given. If another is checked, such as its parent, the paths fit better.
  const Prefix of_named = best_prefix(named, is_there);
  const bool names_fit =
      count_paired(named, is_there, [](const RunLine& line) { return *line.name; }) >= of_named.paired;
  const Prefix of_unnamed = best_prefix(unnamed, is_there);

  std::map<std::string, std::vector<RunLine>> by_name;
  for (RunLine& line : lines) {
    if (!has_result(line)) {
      line.name = line.name.value_or(line.path);
    } else if (!line.name || !names_fit) {
      line.name = line.path.substr(line.name ? of_named.length : of_unnamed.length);
    }
    std::vector<RunLine>& same_name = by_name[*line.name];
    std::erase_if(same_name, [&line](const RunLine& earlier) { return replaces(line, earlier); });
    same_name.push_back(line);
  }
  lines.clear();
  for (const auto& [name, kept] : by_name) lines.insert(lines.end(), kept.begin(), kept.end());
}

}  // namespace lzwd
