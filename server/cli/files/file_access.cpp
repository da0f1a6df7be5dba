#include "server/cli/files/file_access.hpp"

#include <fcntl.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <map>
#include <optional>

#include "server/cli/files/paths.hpp"
#include "server/system/descriptor.hpp"

namespace lzwd {
namespace {

using namespace std::string_view_literals;

constexpr const char* posix_acl = "system.posix_acl_access";
constexpr const char* nfs4_acl = "system.nfs4_acl";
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
  if (size < 0) return std::nullopt;
  const ssize_t count = size > 0 ? read(bytes.data(), bytes.size()) : 0;
  if (count != size) return std::nullopt;
  return bytes;
}

std::optional<std::string> attribute(int descriptor, const char* name) {
  return read_sized([=](char* room, std::size_t size) { return fgetxattr(descriptor, name, room, size); });
}

[[noreturn]] void leave_alone(const std::string& what) {
  fail_call("It is left alone, because " + what + " cannot be kept");
}

// `result` is that of the system call which was to give a file `what`.
void check_kept(int result, std::string_view what) {
  if (result != 0) leave_alone(std::string(what));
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

// An NFSv4 ACL is a count of entries, and for each a type, flags, a mask, and a name with its length. The numbers have
// 32 bits, highest byte first, and names are padded to four bytes (RFC 7530, section 6.2.1).
constexpr auto nfs4_acl_for_owner =
    "\0\0\0\1"
    "\0\0\0\0"
    "\0\0\0\0"
    "\0\x16\x01\xE7"
    "\0\0\0\6"
    "OWNER@\0\0"sv;

// Whether an NFSv4 ACL names only those whom a mode also names.
bool says_no_more_than_mode(std::string_view acl) {
  constexpr std::size_t numbers_size = 16;
  for (std::size_t at = 4; at < acl.size();) {
    if (acl.size() - at < numbers_size) return false;
    const std::size_t length = __builtin_bswap32(load<std::uint32_t>(&acl[at + numbers_size - 4]));
    const std::string_view who = acl.substr(at + numbers_size, length);
    if (who != "OWNER@" && who != "GROUP@" && who != "EVERYONE@") return false;
    at += numbers_size + (length + 3) / 4 * 4;
  }
  return true;
}

bool has_no_such_attribute() {
  return errno == ENODATA || errno == ENOTSUP;
}

// Takes away the rights that a new file got from its folder's ACL. False if some may remain.
bool drop_inherited_acl(int target) {
  const bool is_removed = fremovexattr(target, posix_acl) == 0;
  if (!is_removed && !has_no_such_attribute()) return false;
  const std::optional<std::string> inherited = attribute(target, nfs4_acl);
  if (!inherited) return has_no_such_attribute();
  if (says_no_more_than_mode(*inherited)) return true;
  return fsetxattr(target, nfs4_acl, nfs4_acl_for_owner.data(), nfs4_acl_for_owner.size(), 0) == 0;
}

bool is_in_container() {
  const auto is_set = [](const char* name) { return secure_getenv(name) != nullptr; };
  return access("/.dockerenv", F_OK) == 0 || access("/run/.containerenv", F_OK) == 0 || is_set("container") ||
         is_set("KUBERNETES_SERVICE_HOST");
}

}  // namespace

FileAccess::FileAccess() {
  status_.st_mode = 0666;
}

FileAccess::FileAccess(const AttributeReader& read, const struct stat& status) : status_(status), has_owner_(true) {
  for (const char* const name : {posix_acl, nfs4_acl}) {
    const auto acl = read_sized([&](char* room, std::size_t size) { return read(name, room, size); });
    const bool is_absent = !acl && has_no_such_attribute();
    const bool repeats_mode = acl && name == nfs4_acl && says_no_more_than_mode(*acl);
    if (is_absent || repeats_mode) continue;
    acl_name_ = name;
    acl_ = acl.value_or("");
    return;
  }
}

FileAccess::FileAccess(int descriptor, const struct stat& status)
    : FileAccess(std::bind_front(fgetxattr, descriptor), status) {}

FileAccess FileAccess::of(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) {
    status.st_mode = owner_bits;
    status.st_uid = geteuid();
    status.st_gid = getegid();
  }
  return {std::bind_front(getxattr, path.c_str()), status};
}

std::string why_not_written(int error) {
  return std::generic_category().message(error) +
         (error == EACCES && is_in_container() ? ". In a container, run with --user \"$(id -u):$(id -g)\"." : "");
}

void fail_to_write(const std::string& path) {
  const std::string cause = why_not_written(errno);
  throw std::runtime_error((path.empty() ? "The output" : path) + " cannot be written: " + cause);
}

void FileAccess::restrict_to(const FileAccess& input) {
  if (!input.has_owner_) return;
  const mode_t allowed = (input.acl_name_ == nullptr ? without_group(input.status_.st_mode) : 0) | owner_bits;
  status_.st_mode &= allowed | ~static_cast<mode_t>(ACCESSPERMS);
}

FileAccess FileAccess::for_its_maker() const {
  FileAccess access = *this;
  access.status_.st_uid = geteuid();
  access.status_.st_mode |= owner_bits;
  return access;
}

mode_t FileAccess::creation_mode(const std::string& path) const {
  if (has_owner_) return 0600;
  // A default ACL takes the place of the umask. Before Linux 6.0, some file systems forgot the umask for O_TMPFILE.
  const bool has_default_acl = getxattr(folder_of(path).c_str(), "system.posix_acl_default", nullptr, 0) > 0;
  return has_default_acl ? status_.st_mode : status_.st_mode & ~creation_mask;
}

void FileAccess::apply_to(int target) const {
  mode_t mode = status_.st_mode & ACCESSPERMS;
  if (!has_owner_) {
    // The file was created with its mode, but the folder's ACL may name readers whom an input keeps out.
    if ((mode & S_IROTH) != 0) return;
    const bool is_dropped = drop_inherited_acl(target);
    if (!is_dropped) fchmod(target, mode & owner_bits);
    return;
  }
  const bool is_dropped = drop_inherited_acl(target);
  if (!is_dropped) mode &= owner_bits;
  mode_t folder_bits = S_ISDIR(status_.st_mode) ? status_.st_mode & (S_ISVTX | S_ISGID) : 0;
  const auto same_user = static_cast<uid_t>(-1);
  bool same_group = fchown(target, status_.st_uid, status_.st_gid) == 0;
  if (!same_group) same_group = fchown(target, same_user, status_.st_gid) == 0;
  if (!same_group) {
    mode = without_group(mode);
    folder_bits &= S_ISVTX;
  }
  if (acl_name_ != nullptr) {
    bool has_acl = false;
    if (same_group && !acl_.empty()) has_acl = fsetxattr(target, acl_name_, acl_.data(), acl_.size(), 0) == 0;
    // With an ACL, the mode's group bits are its mask, and mean something else without it.
    if (!has_acl) mode &= owner_bits;
  }
  if (S_ISREG(status_.st_mode)) futimens(target, std::array{status_.st_atim, status_.st_mtim}.data());
  fchmod(target, mode | folder_bits);  // Some file systems have no permissions.
}

void FileAccess::apply_exactly_to(int target, int original) const {
  struct stat now{};
  const bool same_owner = fstat(target, &now) == 0 && now.st_uid == status_.st_uid && now.st_gid == status_.st_gid;
  if (!same_owner) check_kept(fchown(target, status_.st_uid, status_.st_gid), "its owner and group");
  std::map<std::string, std::string> wanted = attributes_of(original);
  for (const auto& [name, value] : attributes_of(target)) {
    const std::string lack = "its lack of " + name;
    if (!wanted.contains(name)) check_kept(fremovexattr(target, name.c_str()), lack);
    if (wanted.contains(name) && wanted[name] == value) wanted.erase(name);
  }
  // From the last name to the first: the ACL may take away the right to write the user's attributes.
  for (auto each = wanted.rbegin(); each != wanted.rend(); ++each) {  // NOLINT(modernize-loop-convert)
    const auto& [name, value] = *each;
    const std::string what = name == posix_acl || name == nfs4_acl ? "its ACL" : "its extended attribute " + name;
    check_kept(fsetxattr(target, name.c_str(), value.data(), value.size(), 0), what);
  }
  fchmod(target, status_.st_mode & 07777);
  if (fstat(target, &now) != 0 || now.st_mode != status_.st_mode) {
    errno = EPERM;
    leave_alone("its mode");
  }
  futimens(target, std::array{status_.st_atim, status_.st_mtim}.data());
}

}  // namespace lzwd
