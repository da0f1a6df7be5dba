#include "server/files/output_folders.hpp"

#include <fcntl.h>

#include "server/files/descriptor.hpp"
#include "server/files/file_access.hpp"
#include "server/files/folder_entries.hpp"
#include "server/files/paths.hpp"

namespace lzwd {
namespace {

// A mirrored folder is made with this mode. The sticky bit means nothing in a private folder, and so can mark one that
// a killed run has left unfinished.
constexpr mode_t unfinished_mode = S_ISVTX | S_IRWXU;

// `file` lies on the same file system.
void sync_folder(const std::string& folder, const std::string& file) {
  const Descriptor opened(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (opened && fsync(opened.get()) == 0) return;
  // A folder may be writable but not readable, and some file systems sync only as a whole.
  if (errno == EACCES || errno == EINVAL) {
    const Descriptor inside(open(file.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    if (inside && syncfs(inside.get()) == 0) return;
  }
  fail_call("It is kept, because the folder " + folder + " cannot be synced");
}

}  // namespace

void OutputFolders::mirror(const std::string& folder, const std::string& source) {
  sources_.emplace(folder_of(folder + '/'), source);
}

void OutputFolders::create(const std::string& folder) {
  if (is_folder(folder)) return;
  if (const std::string parent = folder_of(folder); parent != folder) create(parent);
  if (mkdir(folder.c_str(), sources_.contains(folder) ? unfinished_mode : 0777) == 0) return;
  const int error = errno;
  if (is_folder(folder)) return;
  throw std::runtime_error("The folder " + folder +
                           " cannot be created: " + why_not_written(error == EEXIST ? ENOTDIR : error));
}

void OutputFolders::sync(const std::string& path, bool parents) {
  const std::string folder = folder_of(path);
  sync_folder(folder, path);
  if (!parents) return;
  const std::lock_guard lock(mutex_);
  if (synced_upwards_.contains(folder)) return;
  const std::unique_ptr<char, void (*)(void*)> real(realpath(folder.c_str(), nullptr), std::free);
  struct stat own{};
  if (!real || stat(real.get(), &own) != 0) fail_call("It is kept, because the folder " + folder + " cannot be found");
  for (std::string above = real.get(); above != "/";) {
    above = folder_of(above);
    if (struct stat status{}; stat(above.c_str(), &status) == 0 && status.st_dev != own.st_dev) break;
    sync_folder(above, path);
  }
  synced_upwards_.insert(folder);
}

void OutputFolders::finish() const {
  // In this order children come first, since a parent may lose the right to be entered.
  for (auto each = sources_.rbegin(); each != sources_.rend();) {
    const std::string& folder = each->first;
    FileAccess access = FileAccess::of(each->second);
    for (++each; each != sources_.rend() && each->first == folder; ++each)
      access.restrict_to(FileAccess::of(each->second));
    const Descriptor made(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    struct stat status{};
    if (fstat(made.get(), &status) == 0 && (status.st_mode & (S_ISVTX | ACCESSPERMS)) == unfinished_mode)
      access.apply_to(made.get());
  }
}

}  // namespace lzwd
