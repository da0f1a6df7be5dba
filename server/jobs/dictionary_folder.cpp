#include "server/jobs/dictionary_folder.hpp"

#include <sys/stat.h>

#include <fstream>

#include "codec/stream/formats.hpp"
#include "proto/common/problem.hpp"
#include "proto/common/text.hpp"

namespace lzwd {

DictionaryFolder::DictionaryFolder(std::filesystem::path path, MemoryBudget& budget,
                                   std::function<void(const std::string&)> warn)
    : path_(std::move(path)), budget_(budget), warn_(std::move(warn)) {
  if (std::error_code ignored; !path_.empty() && !is_directory(path_, ignored)) {
    throw std::invalid_argument("--dictionary-dir is no folder: " + path_.string());
  }
  scan();
}

template <class Matches>
SharedDictionary DictionaryFolder::find(Matches matches) {
  const bool stale = std::chrono::steady_clock::now() - scanned_ > std::chrono::milliseconds(100);
  for (bool scanning = stale;; scanning = true) {
    if (scanning) scan();
    for (const auto& [name, file] : files_) {
      if (file.dictionary && matches(*file.dictionary)) return file.dictionary;
    }
    if (scanning) return nullptr;
  }
}

// A name is only compared with those that the folder lists, so it can never be a path.
SharedDictionary DictionaryFolder::named(const std::string& name) {
  if (name.empty()) return nullptr;
  const std::lock_guard lock(mutex_);
  if (SharedDictionary found = find([&name](const Dictionary& each) { return each.name == name; })) return found;
  const std::string why = path_.empty() ? "--dictionary-dir is not set"
                          : files_.contains(name)
                              ? "its file is no zstd dictionary of up to 4 MiB, or --memory-budget has no room for it"
                              : "--dictionary-dir has no such .dict file";
  throw Problem(Problem::bad_option,
                "The option " + option_term("dictionary") + " names " + in_quotes(name) + ", but " + why + ".");
}

DictionaryFinder DictionaryFolder::finder() {
  return [this](std::uint32_t id) {
    const std::lock_guard lock(mutex_);
    return find([id](const Dictionary& each) { return each.id == id; });
  };
}

std::vector<SharedDictionary> DictionaryFolder::all() {
  const std::lock_guard lock(mutex_);
  scan();
  std::vector<SharedDictionary> found;
  for (const auto& [name, file] : files_) {
    if (file.dictionary) found.push_back(file.dictionary);
  }
  return found;
}

void DictionaryFolder::scan() {
  if (path_.empty()) return;
  std::map<std::string, File> before = std::exchange(files_, {});
  std::error_code error;
  for (std::filesystem::directory_iterator at(path_, error), end; at != end; at.increment(error)) {
    const std::filesystem::path& path = at->path();
    // stat follows links, which a ConfigMap's files are.
    struct stat status{};
    if (path.extension() != ".dict" || stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) continue;
    File& file = files_[path.stem()];
    file.version = {static_cast<std::int64_t>(status.st_ino), status.st_size, status.st_ctim.tv_sec,
                    status.st_ctim.tv_nsec};
    const auto old = before.extract(path.stem());
    const bool same = old && old.mapped().version == file.version;
    if (same) file = old.mapped();
    if (!same || file.wants_memory) load(path, file, same);
  }
  // A folder that cannot be listed for now, as when descriptors have run out, has lost nothing.
  if (error && error != std::errc::no_such_file_or_directory) files_.merge(before);
  scanned_ = std::chrono::steady_clock::now();
}

void DictionaryFolder::load(const std::filesystem::path& path, File& file, bool quietly) {
  const auto size = static_cast<std::size_t>(file.version[1]);
  try {
    const auto reserve = std::make_shared<MemoryBudget::Reserve>(budget_);
    Buffer bytes;
    if (size <= max_file_bytes) {
      reserve->grow_to(size);
      if (std::ifstream(path, std::ios::binary)
              .read(reinterpret_cast<char*>(bytes.prepare(size)), static_cast<std::streamsize>(size)))
        bytes.commit(size);
    }
    file.wants_memory = false;
    file.dictionary =
        info_of(Format::zstd).load_dictionary(path.stem(), std::move(bytes), [reserve](std::size_t total) {
          reserve->grow_to(total);
        });
    if (!file.dictionary) warn_(path.string() + " is skipped: it is no readable zstd dictionary of up to 4 MiB.");
  } catch (const Problem& problem) {
    file.wants_memory = true;
    if (!quietly) warn_(path.string() + " is skipped. " + problem.what());
  }
}

}  // namespace lzwd
