// File descriptors. A function here that returns false has set errno.
#pragma once

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "codec/core/bytes.hpp"

namespace lzwd {

// Owns a descriptor. A negative number, as a failed call gives, is none.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    const int earlier_error = errno;
    std::ignore = close();
    errno = earlier_error;
  }

  explicit operator bool() const { return number_ >= 0; }
  [[nodiscard]] int get() const { return number_; }
  [[nodiscard]] bool close() {
    const int number = std::exchange(number_, -1);
    if (number < 0) return true;
    return ::close(number) == 0;
  }

 private:
  int number_;
};

// Throws what errno says, after `what`.
[[noreturn]] inline void fail_call(const std::string& what) {
  throw std::system_error(errno, std::generic_category(), what);
}

// Follows links. Empty, with errno set, if the file cannot be reached.
[[nodiscard]] inline std::optional<struct stat> status_of(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  return status;
}

// These two also take the result of an open that failed, and then leave its errno.
[[nodiscard]] inline bool sync_file(const Descriptor& opened) {
  if (!opened) return false;
  return fsync(opened.get()) == 0;
}

[[nodiscard]] inline bool sync_file_system(const Descriptor& opened) {
  if (!opened) return false;
  return syncfs(opened.get()) == 0;
}

// A network file system may accept a write and report the full disk only at a close, so this closes a duplicate.
[[nodiscard]] inline bool writes_arrived(int descriptor) {
  Descriptor duplicate(dup(descriptor));
  if (!duplicate) return false;
  return duplicate.close();
}

[[nodiscard]] inline bool read_at(int descriptor, std::uint64_t offset, std::span<std::uint8_t> room) {
  for (std::size_t done = 0; done < room.size();) {
    const ssize_t count = pread(descriptor, &room[done], room.size() - done, static_cast<off_t>(offset + done));
    if (count == 0) errno = ENODATA;
    if (count <= 0 && errno != EINTR) return false;
    if (count > 0) done += static_cast<std::size_t>(count);
  }
  return true;
}

// After a read or write has failed: whether to repeat it. Another program may have made the descriptor non-blocking,
// so this waits for `event` where the call would have.
[[nodiscard]] inline bool wait_to_repeat(int descriptor, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd state{descriptor, event, 0};
  const int ready = poll(&state, 1, -1);
  return ready >= 0 || errno == EINTR;
}

[[nodiscard]] inline bool write_all(int descriptor, ByteView bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count >= 0) {
      take_front(bytes, static_cast<std::size_t>(count));
      continue;
    }
    const bool may_repeat = wait_to_repeat(descriptor, POLLOUT);
    if (!may_repeat) return false;
  }
  return true;
}

[[nodiscard]] inline bool write_at(int descriptor, std::uint64_t offset, ByteView bytes) {
  while (!bytes.empty()) {
    const ssize_t count = pwrite(descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) offset += take_front(bytes, static_cast<std::size_t>(count)).size();
  }
  return true;
}

}  // namespace lzwd
