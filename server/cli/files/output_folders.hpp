#pragma once

#include <map>
#include <mutex>
#include <set>
#include <string>

#include "server/cli/files/file_access.hpp"
#include "server/cli/files/location.hpp"

namespace lzwd {

// The folders that results go to: it creates them, syncs them, and gives those that mirror an input's their rights.
class OutputFolders {
 public:
  // Notes that `folder`, if it has to be created, stands for `source`.
  void mirror(const std::string& folder, const std::string& source);

  // Creates it and its parents. Throws std::runtime_error.
  void create(const std::string& folder);

  // Makes the name `file` survive a power failure, and with `parents` those of the folders above it, which this run or
  // a killed one may have made. Any thread may call it. Throws std::system_error.
  void sync(const Location& file, bool parents);

  // A mirrored folder has its source's rights from the start, but belongs to this run, which may write to it. This
  // ends those two exceptions for the folders that this run created. No other folder is ever changed.
  void finish() const;

 private:
  [[nodiscard]] FileAccess access_for(const std::string& folder) const;

  std::multimap<std::string, std::string> sources_;
  std::set<std::string> created_;  // The mirrored folders that this run made.
  std::mutex mutex_;
  std::set<std::string> synced_upwards_;
};

}  // namespace lzwd
