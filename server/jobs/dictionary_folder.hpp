#pragma once

#include <array>
#include <chrono>
#include <filesystem>
#include <map>

#include "codec/core/format.hpp"
#include "server/jobs/memory_budget.hpp"

namespace lzwd {

// The NAME.dict files of one folder, which is only ever read. It is looked at again whenever something is not found,
// and otherwise ten times a second at most. Any thread may ask.
class DictionaryFolder : NonCopyable {
 public:
  static constexpr std::size_t max_file_bytes = 4 * MiB;

  // `path` may be empty, for none. `warn` hears once of each file that is skipped.
  DictionaryFolder(std::filesystem::path path, MemoryBudget& budget, std::function<void(const std::string&)> warn);

  // Null for an empty name. Throws a 400 Problem if there is no such dictionary.
  [[nodiscard]] SharedDictionary named(const std::string& name);
  [[nodiscard]] DictionaryFinder finder();
  [[nodiscard]] std::vector<SharedDictionary> all();

 private:
  struct File {
    std::array<std::int64_t, 4> version;  // Changes when the file does.
    SharedDictionary dictionary;          // Null if the file is not a usable dictionary.
    bool wants_memory = false;
  };

  template <class Matches>
  SharedDictionary find(Matches matches);
  void scan();
  void load(const std::filesystem::path& path, File& file, bool quietly);

  std::filesystem::path path_;
  MemoryBudget& budget_;
  std::function<void(const std::string&)> warn_;
  std::mutex mutex_;
  std::map<std::string, File> files_;
  std::chrono::steady_clock::time_point scanned_;
};

}  // namespace lzwd
