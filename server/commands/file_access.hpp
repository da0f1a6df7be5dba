#pragma once

#include <sys/stat.h>

#include <filesystem>
#include <string>

namespace lzwd {

// Who may use a file: its owner, group, mode and access control list (ACL). A result gets those of its input.
class FileAccess {
 public:
  // For a result whose input is no file: what the umask allows.
  FileAccess();

  // Those of an open file, with its times.
  FileAccess(int descriptor, const struct stat& status);

  // Those of a file or folder. If it cannot be opened, they are private.
  [[nodiscard]] static FileAccess of(const std::filesystem::path& path);

  // For a result of several inputs: takes away the rights that `input` does not give.
  void restrict_to(const FileAccess& input);

  // Gives them to the file or folder `target`. What cannot be carried over leaves it less open, and never more.
  void apply_to(int target) const;

  // For a file that replaces `original`: also copies the special bits and every extended attribute. Throws
  // std::runtime_error, naming what it could not keep.
  void apply_exactly_to(int target, int original) const;

 private:
  struct stat status_{};
  bool has_owner_ = false;
  std::string acl_;  // Empty if the mode says it all.
};

// The text for an errno that came from creating or writing a file.
[[nodiscard]] std::string why_not_written(int error);

}  // namespace lzwd
