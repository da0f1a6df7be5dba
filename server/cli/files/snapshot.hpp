#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <optional>
#include <string>

#include "server/cli/files/location.hpp"

namespace lzwd {

// What a file was like at one moment, to tell later whether a name leads to that file, unchanged. It holds no inode
// number, which some file systems make up, and no ctime, which renaming the file or removing a hard link changes.
// Failures throw std::system_error.
class Snapshot {
 public:
  // Its size, modification time, mode and owner.
  explicit Snapshot(const struct stat& status) : status_(status) {}

  // Empty if there is no such file. A link is not followed.
  [[nodiscard]] static std::optional<Snapshot> status_at(const Location& file);
  // These two also read all of the file, and keep a checksum.
  [[nodiscard]] static std::optional<Snapshot> content_at(const Location& file);
  [[nodiscard]] static Snapshot content_of(int descriptor);

  [[nodiscard]] const struct stat& status() const { return status_; }
  [[nodiscard]] bool has_content() const { return checksum_.has_value(); }
  [[nodiscard]] bool has_status_of(const Snapshot& other, const std::string& path) const;  // `other` is of `path`.
  [[nodiscard]] bool has_content_of(const Snapshot& other) const;

  // Whether all that it knows is true of `file`.
  [[nodiscard]] bool describes(const Location& file) const;
  // Whether that file has its bytes. A server may set a new file's time and mode as it likes.
  [[nodiscard]] bool content_is_at(const Location& file) const;

  // One number for its content, or, if that was not read, for its size and time.
  [[nodiscard]] std::uint64_t digest() const;

 private:
  struct stat status_;
  std::optional<std::uint64_t> checksum_;
};

[[nodiscard]] inline bool operator==(const timespec& a, const timespec& b) {
  return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

}  // namespace lzwd
