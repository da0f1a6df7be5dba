#include "server/system/dictionary_folder.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include "codec/stream/formats.hpp"
#include "proto/common/text.hpp"
#include "server/system/descriptor.hpp"

namespace lzwd {
namespace {

using namespace std::chrono_literals;

constexpr auto time_to_settle = 2s;

std::array<std::int64_t, 4> version_of(const struct stat& status) {
  return {static_cast<std::int64_t>(status.st_ino), status.st_size, status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
}

bool has_version(const std::filesystem::path& path, const std::array<std::int64_t, 4>& version) {
  const std::optional<struct stat> status = status_of(path);
  return status && version_of(*status) == version;
}

std::chrono::nanoseconds age_of(const struct stat& status) {
  return std::chrono::system_clock::now().time_since_epoch() - std::chrono::seconds(status.st_ctim.tv_sec) -
         std::chrono::nanoseconds(status.st_ctim.tv_nsec);
}

// A file system's clock moves in ticks, so a folder that has just changed could change again with no sign.
bool has_just_changed(const struct stat& status) {
  const std::chrono::nanoseconds age = age_of(status);
  return age <= 20ms && age >= -1s;
}

bool differ(const Dictionary& a, const Dictionary& b) {
  return as_text(a.bytes.view()) != as_text(b.bytes.view());
}

}  // namespace

DictionaryFolder::DictionaryFolder(std::filesystem::path path, DictionaryMemory memory,
                                   std::function<void(const std::string&)> warn)
    : path_(std::move(path)), memory_(std::move(memory)), warn_(std::move(warn)) {
  if (path_.empty()) return;
  if (std::error_code ignored; !is_directory(path_, ignored))
    throw std::invalid_argument("--dictionary-dir is not a folder: " + path_.string());
  tables_ = std::make_shared<TableCache>(memory_.for_tables, memory_.reserve());
  scan();
  if (lacked_descriptors_) throw std::system_error(EMFILE, std::generic_category(), path_.string() + " cannot be read");
}

// A name is only compared with those that the folder lists, so it can never be a path.
const DictionaryFolder::File* DictionaryFolder::file_named(const std::string& name) {
  for (const bool after_miss : {false, true}) {
    refresh(after_miss);
    for (const char* extension : {".dict", ".zdict"}) {
      const auto found = files_.find(name + extension);
      if (found == files_.end()) continue;
      if (found->second.state == File::State::pending) throw DictionaryPending();
      return &found->second;
    }
  }
  return nullptr;
}

SharedDictionary DictionaryFolder::named(const std::string& name) {
  if (name.empty()) return nullptr;
  const std::lock_guard lock(mutex_);
  const File* const file = file_named(name);
  if (file != nullptr && file->dictionary) return file->dictionary;
  Message why = setting_term("memory_budget") + " has no room for it";
  if (path_.empty()) {
    why = setting_term("dictionary_dir") + " is not set";
  } else if (file == nullptr) {
    why = setting_term("dictionary_dir") + " has no such .dict file";
  } else if (file->state == File::State::unusable) {
    why = "its file is not a whole zstd dictionary of up to 4 MiB";
  }
  throw Problem(Problem::bad_option,
                "The option " + option_term("dictionary") + " names " + in_quotes(name) + ", but " + why + ".");
}

SharedDictionary DictionaryFolder::with_id(std::uint32_t id) {
  const std::lock_guard lock(mutex_);
  refresh(!by_id_.contains(id));
  const auto [first, last] = by_id_.equal_range(id);
  if (first == last && any_pending_) throw DictionaryPending();
  if (first == last) return nullptr;
  for (auto other = std::next(first); other != last; ++other) {
    if (!differ(*first->second, *other->second)) continue;
    throw AdvisedError(Error::Kind::wrong_format,
                       "The dictionaries " + in_quotes(first->second->name) + " and " + in_quotes(other->second->name) +
                           " differ, but have the same id, " + std::to_string(id) + ". Name the right one with " +
                           option_term("dictionary", "NAME") + ".");
  }
  return first->second;
}

SharedDictionary DictionaryFolder::with_name_or_id(const std::string& text) {
  {
    const std::lock_guard lock(mutex_);
    if (const File* const file = file_named(text)) return file->dictionary;
  }
  const std::optional<std::uint32_t> id = parse_number<std::uint32_t>(text);
  return id ? with_id(*id) : nullptr;
}

SharedDictionary DictionaryFolder::known_by_name(const std::string& name) {
  const std::shared_lock lock(mutex_, std::try_to_lock);
  if (!lock || Clock::now() >= next_scan_) return nullptr;
  auto found = files_.find(name + ".dict");
  if (found == files_.end()) found = files_.find(name + ".zdict");
  return found != files_.end() ? found->second.dictionary : nullptr;
}

SharedDictionary DictionaryFolder::known_by_id(std::uint32_t id) {
  const std::shared_lock lock(mutex_, std::try_to_lock);
  return lock && Clock::now() < next_scan_ && by_id_.count(id) == 1 ? by_id_.find(id)->second : nullptr;
}

DictionaryFinder DictionaryFolder::finder() {
  if (path_.empty()) return {};
  return [this](std::uint32_t id) { return with_id(id); };
}

std::vector<SharedDictionary> DictionaryFolder::all() {
  const std::lock_guard lock(mutex_);
  refresh(true);
  std::vector<SharedDictionary> found;
  for (const auto& [name, file] : files_) {
    if (file.dictionary) found.push_back(file.dictionary);
  }
  std::ranges::sort(found, {}, &Dictionary::name);
  return found;
}

// A new file must be found at once, but unknown names must not cause a scan each. So a miss looks only at the folder.
void DictionaryFolder::refresh(bool after_miss) {
  if (path_.empty()) return;
  bool is_due = Clock::now() >= next_scan_;
  if (!is_due && after_miss) {
    const std::optional<struct stat> folder = status_of(path_);
    is_due = folder && version_of(*folder) != folder_version_;
  }
  if (is_due) scan();
}

void DictionaryFolder::scan() {
  const Clock::time_point start = Clock::now();
  const std::optional<struct stat> folder = status_of(path_);
  folder_version_ = folder && !has_just_changed(*folder) ? version_of(*folder) : Version{};
  std::map<std::string, File> before = std::exchange(files_, {});
  std::vector<std::filesystem::path> added;
  std::error_code error;
  for (std::filesystem::directory_iterator at(path_, error), end; at != end; at.increment(error)) {
    const std::filesystem::path& path = at->path();
    if (path.extension() != ".dict" && path.extension() != ".zdict") continue;
    const std::optional<struct stat> status = status_of(path);  // This follows links, which a ConfigMap's files are.
    if (!status || !S_ISREG(status->st_mode)) continue;
    const auto old = before.extract(path.filename());
    const bool same = old && old.mapped().version == version_of(*status);
    File& file = files_[path.filename()];
    file = same ? old.mapped() : File{version_of(*status), start};
    const bool settled = age_of(*status) >= time_to_settle || start - file.first_seen >= time_to_settle;
    const bool worth_retrying = file.state == File::State::postponed || (file.state == File::State::pending && settled);
    if (same && !worth_retrying) continue;
    load(path, file, settled);
    if (file.dictionary) added.push_back(path);
  }
  // A folder that cannot be listed for now, as when descriptors have run out, has lost nothing.
  if (error && error != std::errc::no_such_file_or_directory) files_.merge(before);
  lacked_descriptors_ = lacked_descriptors_ || error == std::errc::too_many_files_open;

  index_by_id();
  for (const std::filesystem::path& path : added) warn_of_same_id(path, *files_[path.filename()].dictionary);
  // However large the folder is, scanning it takes at most a twentieth of the time.
  next_scan_ = Clock::now() + std::clamp<Clock::duration>(20 * (Clock::now() - start), 100ms, time_to_settle);
}

void DictionaryFolder::index_by_id() {
  by_id_.clear();
  any_pending_ = false;
  for (const auto& [name, file] : files_) {
    if (file.dictionary) by_id_.emplace(file.dictionary->id, file.dictionary);
    if (file.state == File::State::pending) any_pending_ = true;
  }
}

void DictionaryFolder::load(const std::filesystem::path& path, File& file, bool settled) {
  const auto size = static_cast<std::size_t>(file.version[1]);
  try {
    const MemoryClaim reserve = memory_.reserve();
    Buffer bytes;
    if (size <= max_file_bytes) {
      reserve(size);
      const Descriptor opened(open(path.c_str(), O_RDONLY | O_CLOEXEC));
      if (!opened && errno == EMFILE) {
        lacked_descriptors_ = true;
        file.state = File::State::postponed;
        return;
      }
      // A file that cannot be opened or read stays empty here, and so counts as unusable.
      const bool is_read = read_at(opened.get(), 0, {bytes.prepare(size), size});
      if (is_read) bytes.commit(size);
    }
    const SharedDictionary loaded = info_of(Format::zstd).load_dictionary(path.stem(), std::move(bytes), tables_);
    const bool is_known_whole = loaded && loaded->known_whole;
    const bool is_final = is_known_whole || (settled && has_version(path, file.version));
    if (!is_final) {
      file.state = File::State::pending;
      return;
    }
    if (!loaded) {
      file.state = File::State::unusable;
      warn_(path.string() + " is skipped: it is not a whole, readable zstd dictionary of up to 4 MiB.");
      return;
    }
    reserve(loaded->memory);
    file.state = File::State::ready;
    // The deleter keeps the dictionary, and its claim on memory, for as long as anything uses it.
    file.dictionary = SharedDictionary(loaded.get(), [loaded, reserve](const Dictionary*) {});
  } catch (const Problem& problem) {
    if (!file.warned_of_memory) warn_(path.string() + " is skipped. " + problem.what());
    file.warned_of_memory = true;
    file.state = File::State::postponed;
  }
}

void DictionaryFolder::warn_of_same_id(const std::filesystem::path& path, const Dictionary& added) const {
  for (auto [other, last] = by_id_.equal_range(added.id); other != last; ++other) {
    if (!differ(added, *other->second)) continue;
    warn_(path.string() + " has the same id as " + in_quotes(other->second->name) + ", " + std::to_string(added.id) +
          ", but differs. A frame with that id can be read only if its dictionary is named.");
    return;
  }
}

}  // namespace lzwd
