#include "server/cli/files/output_folders.hpp"

#include <fcntl.h>

#include "server/cli/files/folder_entries.hpp"
#include "server/cli/files/paths.hpp"

namespace lzwd {
namespace {

void give_access(const std::string& folder, const FileAccess& access) {
  const Descriptor made = Location(folder).open(O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
  if (made) access.apply_to(made.get());
}

// Syncs the folder that holds `entry`. `file` lies on the same file system.
void sync_folder_of(const Location& entry, const Location& file) {
  bool is_synced = sync_file(entry.open_folder(O_RDONLY | O_DIRECTORY));
  // A folder may be writable but not readable, and some file systems sync only as a whole.
  if (!is_synced && (errno == EACCES || errno == EINVAL))
    is_synced = sync_file_system(file.open(O_RDONLY | O_NONBLOCK));
  if (!is_synced) fail_call("It is kept, because the folder " + folder_of(entry.path()) + " cannot be synced");
}

}  // namespace

void OutputFolders::mirror(const std::string& folder, const std::string& source) {
  sources_.emplace(folder_of(folder + '/'), source);
}

void OutputFolders::create(const std::string& folder) {
  if (is_folder(folder)) return;
  if (const std::string parent = folder_of(folder); parent != folder) create(parent);
  const bool is_mirrored = sources_.contains(folder);
  const bool is_made = mkdir(folder.c_str(), is_mirrored ? 0700 : 0777) == 0;
  if (is_made && is_mirrored) {
    created_.insert(folder);
    give_access(folder, access_for(folder).for_its_maker());
  }
  if (is_made) return;
  const int error = errno;
  if (is_folder(folder)) return;
  throw std::runtime_error("The folder " + folder +
                           " cannot be created: " + why_not_written(error == EEXIST ? ENOTDIR : error));
}

void OutputFolders::sync(const Location& file, bool parents) {
  sync_folder_of(file, file);
  if (!parents) return;
  const std::string folder = folder_of(file.path());
  const std::lock_guard lock(mutex_);
  if (synced_upwards_.contains(folder)) return;
  const std::unique_ptr<char, void (*)(void*)> real(realpath(folder.c_str(), nullptr), std::free);
  const std::optional<struct stat> own = real ? status_of(real.get()) : std::nullopt;
  if (!own) fail_call("It is kept, because the folder " + folder + " cannot be found");
  for (std::string below = real.get(); below != "/"; below = folder_of(below)) {
    const std::optional<struct stat> above = status_of(folder_of(below));
    if (above && above->st_dev != own->st_dev) break;
    sync_folder_of(Location(below), file);
  }
  synced_upwards_.insert(folder);
}

// Several input folders can go into one, which then has only the rights that all of them give.
FileAccess OutputFolders::access_for(const std::string& folder) const {
  const auto [first, last] = sources_.equal_range(folder);
  FileAccess access = FileAccess::of(first->second);
  for (auto other = std::next(first); other != last; ++other) access.restrict_to(FileAccess::of(other->second));
  return access;
}

void OutputFolders::finish() const {
  // In this order children come first, since a parent may lose the right to be entered.
  for (auto each = created_.rbegin(); each != created_.rend(); ++each)  // NOLINT(modernize-loop-convert)
    give_access(*each, access_for(*each));
}

}  // namespace lzwd
