// Whole reads and writes at an offset. Each returns false, with errno set, if it fails.
#pragma once

#include <unistd.h>

#include <cerrno>

#include "codec/core/bytes.hpp"

namespace lzwd {

[[nodiscard]] inline bool read_at(int descriptor, std::uint64_t offset, std::span<std::uint8_t> room) {
  for (std::size_t done = 0; done < room.size();) {
    const ssize_t count = pread(descriptor, &room[done], room.size() - done, static_cast<off_t>(offset + done));
    if (count == 0) errno = ENODATA;
    if (count <= 0 && errno != EINTR) return false;
    if (count > 0) done += static_cast<std::size_t>(count);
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
