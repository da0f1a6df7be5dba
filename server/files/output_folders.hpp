#pragma once

#include <map>
#include <mutex>
#include <set>
#include <string>

namespace lzwd {

// The folders that results go to: it creates them, syncs them, and gives those that mirror an input's their rights.
class OutputFolders {
 public:
  // Notes that `folder`, if it has to be created, stands for `source`.
  void mirror(const std::string& folder, const std::string& source);

  // Creates it and its parents. Throws std::runtime_error.
  void create(const std::string& folder);

  // Makes the name `path` survive a power failure, and with `parents` those of the folders above it, which this run or
  // a killed one may have made. Any thread may call it. Throws std::system_error.
  void sync(const std::string& path, bool parents);

  // Gives the mirrored folders their rights. Until then they are private.
  void finish() const;

 private:
  std::multimap<std::string, std::string> sources_;
  std::mutex mutex_;
  std::set<std::string> synced_upwards_;
};

}  // namespace lzwd
