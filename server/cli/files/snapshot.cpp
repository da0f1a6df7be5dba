#include "server/cli/files/snapshot.hpp"

#include <fcntl.h>
#include <sys/statfs.h>
#include <sys/sysmacros.h>

#include "codec/core/content_hash.hpp"
#include "server/system/descriptor.hpp"

namespace lzwd {
namespace {

// As fstatat, but NFS asks its server, where stat would answer from a cache.
bool current_status(int descriptor, const char* path, int flags, struct stat& status) {
  struct statx found{};
  if (statx(descriptor, path, flags | AT_STATX_FORCE_SYNC, STATX_BASIC_STATS, &found) != 0) {
    const bool is_filtered = errno == ENOSYS || errno == EPERM;  // An old container runtime forbids statx.
    return is_filtered && fstatat(descriptor, path, &status, flags) == 0;
  }
  status.st_dev = makedev(found.stx_dev_major, found.stx_dev_minor);
  status.st_ino = found.stx_ino;
  status.st_mode = found.stx_mode;
  status.st_uid = found.stx_uid;
  status.st_gid = found.stx_gid;
  status.st_size = static_cast<off_t>(found.stx_size);
  status.st_mtim = {found.stx_mtime.tv_sec, found.stx_mtime.tv_nsec};
  status.st_ctim = {found.stx_ctime.tv_sec, found.stx_ctime.tv_nsec};
  return true;
}

// An SMB server sets a file's time when its writer closes it, and Linux puts that close off, for seconds or until the
// file is renamed. So there the time of a new file changes though nobody writes.
bool has_late_times(const std::string& path) {
  constexpr std::uint32_t cifs = 0xFF534D42;
  constexpr std::uint32_t smb2 = 0xFE534D42;
  struct statfs found{};
  if (statfs(path.c_str(), &found) != 0) return false;
  const auto type = static_cast<std::uint32_t>(found.f_type);
  return type == cifs || type == smb2;
}

}  // namespace

std::optional<Snapshot> Snapshot::status_at(const Location& file) {
  struct stat status{};
  if (current_status(file.base(), file.name(), AT_SYMLINK_NOFOLLOW, status)) return Snapshot(status);
  if (errno != ENOENT && errno != ENOTDIR) fail_call(file.path() + " cannot be reached");
  return std::nullopt;
}

std::optional<Snapshot> Snapshot::content_at(const Location& file) {
  // Without O_NONBLOCK, opening a pipe that has taken the name would wait for a writer.
  const Descriptor opened = file.open(O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
  if (opened) return content_of(opened.get());
  if (errno != ENOENT && errno != ELOOP) fail_call(file.path() + " cannot be read");
  return std::nullopt;
}

Snapshot Snapshot::content_of(int descriptor) {
  constexpr std::size_t chunk_size = 64 * KiB;
  const RawArray<std::uint8_t> chunk = allocate_raw<std::uint8_t>(chunk_size);
  struct stat status{};
  const auto update_status = [&] {
    if (!current_status(descriptor, "", AT_EMPTY_PATH, status)) fail_call("It cannot be checked");
  };
  update_status();  // This also makes NFS drop the pages that another host has outdated.
  if (!S_ISREG(status.st_mode)) return Snapshot(status);
  ContentHash hash;
  for (off_t offset = 0; offset < status.st_size;) {
    const ssize_t count = pread(descriptor, chunk.get(), chunk_size, offset);
    if (count == 0) break;
    if (count < 0) fail_call("It cannot be checked");
    hash.add({chunk.get(), static_cast<std::size_t>(count)});
    offset += count;
  }
  update_status();  // A write to a part that was already read then shows in the time.
  Snapshot snapshot(status);
  snapshot.checksum_ = hash.add_number(static_cast<std::uint64_t>(status.st_size)).value();
  return snapshot;
}

bool Snapshot::has_status_of(const Snapshot& other, const std::string& path) const {
  const struct stat& theirs = other.status_;
  return status_.st_size == theirs.st_size && status_.st_mode == theirs.st_mode && status_.st_uid == theirs.st_uid &&
         status_.st_gid == theirs.st_gid && (status_.st_mtim == theirs.st_mtim || has_late_times(path));
}

bool Snapshot::has_content_of(const Snapshot& other) const {
  return checksum_ && checksum_ == other.checksum_;
}

bool Snapshot::describes(const Location& file) const {
  if (has_content()) {
    const std::optional<Snapshot> now = content_at(file);
    return now && has_status_of(*now, file.path()) && has_content_of(*now);
  }
  const std::optional<Snapshot> now = status_at(file);
  return now && has_status_of(*now, file.path());
}

bool Snapshot::content_is_at(const Location& file) const {
  const std::optional<Snapshot> now = content_at(file);
  return now && has_content_of(*now);
}

std::uint64_t Snapshot::digest() const {
  if (checksum_) return *checksum_;
  ContentHash hash;
  for (const std::int64_t number : {status_.st_size, status_.st_mtim.tv_sec, status_.st_mtim.tv_nsec})
    hash.add_number(static_cast<std::uint64_t>(number));
  return hash.value();
}

}  // namespace lzwd
