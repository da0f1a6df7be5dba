// For LD_PRELOAD. It numbers a process's file-system calls, and makes something happen at one of them.
//
//   FAULT_AT      the call's number, from 1. Its name then goes to the file FAULT_LOG
//   FAULT         fail (with EIO), lie (do it, and report EIO), kill, stop (SIGTERM), pause (SIGSTOP), or save, which
//                 first renames SAVE_FROM to SAVE_TO
//   FILE_SYSTEM   nfs lacks O_TMPFILE and renameat2, and fuse hard links too, for which rclone answers EIO. smb lacks
//                 O_TMPFILE and RENAME_EXCHANGE, and its rename removes a target that exists, and then fails. hostile
//                 does that even in an exchange
//   PAUSE_AGAIN_AT  the number of a later call, at which it pauses too
//   CALL_LOG      each call's name is appended to this file
//   STALL_WHILE   a folder cannot be opened while this file exists
// The fortified headers would define some of these functions themselves.
#undef _FORTIFY_SOURCE

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string_view>
#include <type_traits>

namespace {

const char* setting(const char* name) {
  const char* const value = secure_getenv(name);
  return value != nullptr ? value : "";
}

bool is_on(std::string_view file_system) {
  return setting("FILE_SYSTEM") == file_system;
}

int refuse(int error) {
  errno = error;
  return -1;
}

// What is to happen at this call, if anything.
std::string_view fault_at(const char* name) {
  static std::atomic<long> calls = 0;
  if (*setting("CALL_LOG") != 0) {
    const long all = syscall(SYS_openat, AT_FDCWD, setting("CALL_LOG"), O_WRONLY | O_CREAT | O_APPEND, 0600);
    syscall(SYS_write, all, name, std::strlen(name));
    syscall(SYS_write, all, " ", 1);
    syscall(SYS_close, all);
  }
  const long number = ++calls;
  if (number == std::strtol(setting("PAUSE_AGAIN_AT"), nullptr, 10)) kill(getpid(), SIGSTOP);
  if (number != std::strtol(setting("FAULT_AT"), nullptr, 10)) return {};
  const long log = syscall(SYS_openat, AT_FDCWD, setting("FAULT_LOG"), O_WRONLY | O_CREAT, 0600);
  syscall(SYS_write, log, name, std::strlen(name));
  syscall(SYS_close, log);
  const std::string_view fault = setting("FAULT");
  if (fault == "kill" || fault == "stop") kill(getpid(), fault == "kill" ? SIGKILL : SIGTERM);
  if (fault == "pause") kill(getpid(), SIGSTOP);
  if (fault == "save") syscall(SYS_renameat2, AT_FDCWD, setting("SAVE_FROM"), AT_FDCWD, setting("SAVE_TO"), 0);
  return fault;
}

template <class Call>
auto counted(const char* name, Call call) -> decltype(call()) {
  const std::string_view fault = fault_at(name);
  if (fault != "fail" && fault != "lie") return call();
  if (fault == "lie") call();
  errno = EIO;
  if constexpr (std::is_pointer_v<decltype(call())>) {
    return nullptr;
  } else {
    return -1;
  }
}

template <class Result, class... Arguments>
Result real(const char* name, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
}

int rename_on_file_system(int from_at, const char* from, int to_at, const char* to, unsigned flags) {
  if (flags != 0 && (is_on("nfs") || is_on("fuse") || is_on("rclone"))) return refuse(EINVAL);
  if (flags == RENAME_EXCHANGE && is_on("smb")) return refuse(EINVAL);
  if (flags != RENAME_NOREPLACE && (is_on("smb") || is_on("hostile")) && real<int>("unlinkat", to_at, to, 0) == 0)
    return refuse(EACCES);
  return real<int>("renameat2", from_at, from, to_at, to, flags);
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses)
#define COUNT(result, name, parameters, ...)                                 \
  result name parameters {                                                   \
    return counted(#name, [&] { return real<result>(#name, __VA_ARGS__); }); \
  }
// NOLINTEND(bugprone-macro-parentheses)

COUNT(ssize_t, read, (int file, void* room, size_t size), file, room, size)
COUNT(ssize_t, write, (int file, const void* bytes, size_t size), file, bytes, size)
COUNT(ssize_t, pread, (int file, void* room, size_t size, off_t at), file, room, size, at)
COUNT(ssize_t, pwrite, (int file, const void* bytes, size_t size, off_t at), file, bytes, size, at)
COUNT(int, close, (int file), file)
COUNT(int, dup, (int file) noexcept, file)
COUNT(int, ftruncate, (int file, off_t size) noexcept, file, size)
COUNT(int, unlinkat, (int at, const char* path, int flags) noexcept, at, path, flags)
COUNT(int, flock, (int file, int operation) noexcept, file, operation)
COUNT(int, fstatat, (int at, const char* path, struct stat* status, int flags) noexcept, at, path, status, flags)
COUNT(int, mkdir, (const char* path, mode_t mode) noexcept, path, mode)
COUNT(int, stat, (const char* path, struct stat* status) noexcept, path, status)

// These two are counted and can fail, but do not wait for the disk. No test here cuts the power.
int fsync(int /*file*/) {
  return counted("fsync", [] { return 0; });
}

int syncfs(int /*file*/) noexcept {
  return counted("syncfs", [] { return 0; });
}
COUNT(int, lstat, (const char* path, struct stat* status) noexcept, path, status)
COUNT(int, fstat, (int file, struct stat* status) noexcept, file, status)
COUNT(int, statx, (int at, const char* path, int flags, unsigned mask, struct statx* status) noexcept, at, path, flags,
      mask, status)
COUNT(int, fchmod, (int file, mode_t mode) noexcept, file, mode)
COUNT(int, fchown, (int file, uid_t user, gid_t group) noexcept, file, user, group)
COUNT(int, futimens, (int file, const timespec times[2]) noexcept, file, times)
COUNT(ssize_t, flistxattr, (int file, char* room, size_t size) noexcept, file, room, size)
COUNT(ssize_t, fgetxattr, (int file, const char* name, void* room, size_t size) noexcept, file, name, room, size)
COUNT(int, fremovexattr, (int file, const char* name) noexcept, file, name)
int open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const mode_t mode = (flags & O_TMPFILE) == O_TMPFILE || (flags & O_CREAT) != 0 ? va_arg(rest, mode_t) : 0;
  va_end(rest);
  return openat(AT_FDCWD, path, flags, mode);
}

int openat(int at, const char* path, int flags, ...) {
  const bool is_nameless = (flags & O_TMPFILE) == O_TMPFILE;
  va_list rest;
  va_start(rest, flags);
  const mode_t mode = is_nameless || (flags & O_CREAT) != 0 ? va_arg(rest, mode_t) : 0;
  va_end(rest);
  if (is_nameless && !is_on("local")) return refuse(EOPNOTSUPP);
  return counted("open", [&] { return static_cast<int>(syscall(SYS_openat, at, path, flags, mode)); });
}

DIR* fdopendir(int descriptor) {
  while (access(setting("STALL_WHILE"), F_OK) == 0) usleep(10'000);
  return real<DIR*>("fdopendir", descriptor);
}

DIR* opendir(const char* path) {
  return counted("opendir", [&] { return real<DIR*>("opendir", path); });
}

int linkat(int from_at, const char* from, int to_at, const char* to, int flags) noexcept {
  if (is_on("fuse")) return refuse(EPERM);
  if (is_on("rclone")) return refuse(EIO);
  return counted("linkat", [&] { return real<int>("linkat", from_at, from, to_at, to, flags); });
}

int renameat(int from_at, const char* from, int to_at, const char* to) noexcept {
  return counted("rename", [&] { return rename_on_file_system(from_at, from, to_at, to, 0); });
}

int renameat2(int from_at, const char* from, int to_at, const char* to, unsigned flags) noexcept {
  return counted("renameat2", [&] { return rename_on_file_system(from_at, from, to_at, to, flags); });
}
