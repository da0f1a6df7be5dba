#pragma once

#include <array>
#include <chrono>
#include <filesystem>
#include <map>
#include <shared_mutex>

#include "codec/core/format.hpp"
#include "proto/common/problem.hpp"

namespace lzwd {

// The dictionary that was asked for may be in a file that is still being written. The caller can wait, and ask again.
struct DictionaryPending : Problem {
  DictionaryPending() : Problem(overloaded, "A dictionary's file is still being written. Try again shortly.") {}
};

// Where the dictionaries' memory comes from.
struct DictionaryMemory {
  std::size_t for_tables;  // The most that the tables which libzstd builds from them may take.
  // Gives a claim that holds the amount it was last called with, until its last copy goes. The claim throws a Problem
  // if there is no room.
  std::function<MemoryClaim()> reserve = [] { return [](std::size_t) {}; };
};

// The NAME.dict and NAME.zdict files of one folder, which is only ever read. Any thread may ask.
//
// What is compressed with part of a dictionary can never be read again. So a file is used only once it is known to be
// whole: at once if lzwd trained it, and otherwise when it has not changed for two seconds.
class DictionaryFolder : NonCopyable {
 public:
  static constexpr std::size_t max_file_bytes = 4 * MiB;

  // `path` may be empty, for none. `warn` hears once of each file that is skipped, or that has another's id.
  DictionaryFolder(std::filesystem::path path, DictionaryMemory memory, std::function<void(const std::string&)> warn);

  // These three may throw DictionaryPending. The first gives null for an empty name, and throws a 400 Problem for an
  // unknown one. The other two give null if there is none, and throw if different dictionaries have the id.
  [[nodiscard]] SharedDictionary named(const std::string& name);
  [[nodiscard]] SharedDictionary with_id(std::uint32_t id);
  [[nodiscard]] SharedDictionary with_name_or_id(const std::string& text);

  // These two never wait or touch the disk. They give null unless the folder's latest listing settles the question.
  [[nodiscard]] SharedDictionary known_by_name(const std::string& name);
  [[nodiscard]] SharedDictionary known_by_id(std::uint32_t id);

  // with_id() as a function, which is empty if there is no folder.
  [[nodiscard]] DictionaryFinder finder();
  [[nodiscard]] std::vector<SharedDictionary> all();

 private:
  using Clock = std::chrono::steady_clock;
  using Version = std::array<std::int64_t, 4>;  // The inode, size and change time.

  struct File {
    enum class State : std::uint8_t { pending, ready, unusable, postponed };
    Version version{};
    Clock::time_point first_seen{};  // When this version was found.
    State state = State::pending;
    SharedDictionary dictionary{};
    bool warned_of_memory = false;
  };

  const File* file_named(const std::string& name);
  void refresh(bool after_miss);
  void scan();
  void load(const std::filesystem::path& path, File& file, bool settled);
  void index_by_id();
  void warn_of_same_id(const std::filesystem::path& path, const Dictionary& added) const;

  std::filesystem::path path_;
  DictionaryMemory memory_;
  std::function<void(const std::string&)> warn_;
  std::shared_ptr<TableCache> tables_;
  std::shared_mutex mutex_;
  std::map<std::string, File> files_;  // By the file's name.
  std::multimap<std::uint32_t, SharedDictionary> by_id_;
  bool any_pending_ = false;
  bool lacked_descriptors_ = false;
  Version folder_version_{};
  Clock::time_point next_scan_;
};

}  // namespace lzwd
