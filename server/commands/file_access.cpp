#include "server/commands/file_access.hpp"

#include <fcntl.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <map>
#include <optional>
#include <system_error>

namespace lzwd {
namespace {

constexpr const char* acl_name = "system.posix_acl_access";
constexpr mode_t owner_bits = 0700;

// Reading the umask means setting it, so that is done before any thread starts.
const mode_t creation_mask = [] {
  const mode_t mask = umask(0);
  umask(mask);
  return mask;
}();

// Calls one of the two functions that fill a buffer and give its size. Empty, with errno set, if it fails.
template <class Read>
std::optional<std::string> read_sized(Read read) {
  const ssize_t size = read(nullptr, 0);
  std::string bytes(size > 0 ? static_cast<std::size_t>(size) : 0, '\0');
  if (size < 0 || (size > 0 && read(bytes.data(), bytes.size()) != size)) return std::nullopt;
  return bytes;
}

std::optional<std::string> attribute(int descriptor, const char* name) {
  return read_sized([=](char* room, std::size_t size) { return fgetxattr(descriptor, name, room, size); });
}

[[noreturn]] void leave_alone(const std::string& what) {
  throw std::system_error(errno, std::generic_category(), "It is left alone, because " + what + " cannot be kept");
}

std::map<std::string, std::string> attributes_of(int descriptor) {
  const auto names = read_sized([=](char* room, std::size_t size) { return flistxattr(descriptor, room, size); });
  if (!names && errno != ENOTSUP) leave_alone("its extended attributes");
  std::map<std::string, std::string> found;
  for (std::size_t at = 0; names && at < names->size(); at = names->find('\0', at) + 1) {
    const std::string name = &(*names)[at];
    // The kernel derives these two from the contents.
    if (name == "security.ima" || name == "security.evm") continue;
    const std::optional<std::string> value = attribute(descriptor, name.c_str());
    if (!value) leave_alone("its extended attribute " + name);
    found[name] = *value;
  }
  return found;
}

// For another group: both it and all others get only what both had.
mode_t without_group(mode_t mode) {
  const mode_t common = mode >> 3 & mode & 07;
  return (mode & owner_bits) | common << 3 | common;
}

}  // namespace

FileAccess::FileAccess() {
  status_.st_mode = 0666 & ~creation_mask;
}

FileAccess::FileAccess(int descriptor, const struct stat& status)
    : status_(status), has_owner_(true), acl_(attribute(descriptor, acl_name).value_or("")) {}

FileAccess FileAccess::of(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  struct stat status{};
  if (fstat(descriptor, &status) != 0) {
    status.st_mode = owner_bits;
    status.st_uid = geteuid();
    status.st_gid = getegid();
  }
  FileAccess access(descriptor, status);
  close(descriptor);
  return access;
}

std::string why_not_written(int error) {
  return std::generic_category().message(error) +
         (error == EACCES ? ". In a container, run with --user \"$(id -u):$(id -g)\"." : "");
}

void FileAccess::restrict_to(const FileAccess& input) {
  if (input.has_owner_) status_.st_mode &= (input.acl_.empty() ? without_group(input.status_.st_mode) : 0) | owner_bits;
}

void FileAccess::apply_to(int target) const {
  mode_t mode = status_.st_mode & 0777;
  // The folder's default ACL may have given rights that the input does not.
  if (has_owner_ || mode != (0666 & ~creation_mask)) fremovexattr(target, acl_name);
  if (has_owner_) {
    const auto same_user = static_cast<uid_t>(-1);
    const bool same_group =
        fchown(target, status_.st_uid, status_.st_gid) == 0 || fchown(target, same_user, status_.st_gid) == 0;
    if (!same_group) mode = without_group(mode);
    // With an ACL, the mode's group bits are its mask, and mean something else without it.
    if (!acl_.empty() && (!same_group || fsetxattr(target, acl_name, acl_.data(), acl_.size(), 0) != 0))
      mode &= owner_bits;
    if (S_ISREG(status_.st_mode)) futimens(target, std::array{status_.st_atim, status_.st_mtim}.data());
  }
  fchmod(target, mode);  // Some file systems have no permissions.
}

void FileAccess::apply_exactly_to(int target, int original) const {
  struct stat now{};
  const bool same_owner = fstat(target, &now) == 0 && now.st_uid == status_.st_uid && now.st_gid == status_.st_gid;
  if (!same_owner && fchown(target, status_.st_uid, status_.st_gid) != 0) leave_alone("its owner and group");
  std::map<std::string, std::string> wanted = attributes_of(original);
  for (const auto& [name, value] : attributes_of(target)) {
    if (!wanted.contains(name) && fremovexattr(target, name.c_str()) != 0) leave_alone("its lack of " + name);
    if (wanted.contains(name) && wanted[name] == value) wanted.erase(name);
  }
  // From the last name to the first: the ACL may take away the right to write the user's attributes.
  for (auto each = wanted.rbegin(); each != wanted.rend(); ++each) {  // NOLINT(modernize-loop-convert)
    if (fsetxattr(target, each->first.c_str(), each->second.data(), each->second.size(), 0) != 0)
      leave_alone(each->first == acl_name ? "its ACL" : "its extended attribute " + each->first);
  }
  fchmod(target, status_.st_mode & 07777);
  if (fstat(target, &now) != 0 || now.st_mode != status_.st_mode) {
    errno = EPERM;
    leave_alone("its mode");
  }
  futimens(target, std::array{status_.st_atim, status_.st_mtim}.data());
}

}  // namespace lzwd
