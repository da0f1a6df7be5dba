#pragma once

#include <fcntl.h>
#include <sys/stat.h>

#include <memory>
#include <string>

#include "server/system/descriptor.hpp"

namespace lzwd {

// Where a file is, in the form that openat() and its like take.
//
// A path that the user gave is followed anew at each call, as any program would follow it. A file that lzwd found by
// itself, with -r, is reached through its open folder, so that a link which appears meanwhile cannot lead elsewhere.
class Location {
 public:
  explicit Location(std::string path) : path_(std::move(path)) {}
  // For a file that was listed in `real_folder`, which is a path with no links. Throws std::system_error if that is no
  // longer so. If `real_folder` is empty, the user gave the path.
  Location(std::string path, const std::string& real_folder);

  [[nodiscard]] const std::string& path() const { return path_; }  // For messages.
  [[nodiscard]] bool was_listed() const { return folder_ != nullptr; }
  // The first two arguments of such a call.
  [[nodiscard]] int base() const { return folder_ ? folder_->get() : AT_FDCWD; }
  [[nodiscard]] const char* name() const { return path_.c_str() + (folder_ ? path_.rfind('/') + 1 : 0); }

  [[nodiscard]] Location sibling(const std::string& name) const;

  // These three set errno if they fail. The first follows no link.
  [[nodiscard]] bool get_status(struct stat& status) const;
  [[nodiscard]] Descriptor open(int flags, mode_t mode = 0) const;
  [[nodiscard]] Descriptor open_folder(int flags, mode_t mode = 0) const;

  // Whether it is known that nothing has this name.
  [[nodiscard]] bool is_vacant() const;

 private:
  std::string path_;
  std::shared_ptr<const Descriptor> folder_;
};

// `folder` with its links resolved, or as it is if that cannot be done.
[[nodiscard]] std::string without_links(const std::string& folder);

}  // namespace lzwd
