#pragma once

#include <sys/stat.h>

#include <functional>
#include <string>

namespace lzwd {

// Who may use a file: its owner, group, mode and access control list (ACL). A result gets those of its input.
class FileAccess {
 public:
  // For a result whose input is no file: what any program's new file gets.
  FileAccess();

  // Those of an open file, with its times.
  FileAccess(int descriptor, const struct stat& status);

  // Those of a file or folder. If it cannot be reached, they are private.
  [[nodiscard]] static FileAccess of(const std::string& path);

  // For a result of several inputs: takes away the rights that `input` does not give.
  void restrict_to(const FileAccess& input);

  // For a folder that is still being filled: its maker keeps it, and may write to it.
  [[nodiscard]] FileAccess for_its_maker() const;

  // The mode to create the file `path` with, which is private if apply_to() is to give it an owner.
  [[nodiscard]] mode_t creation_mode(const std::string& path) const;
  // Gives them to the file or folder `target`. What cannot be carried over leaves it less open, and never more.
  void apply_to(int target) const;

  // For a file that replaces `original`: also copies the special bits and every extended attribute. Throws
  // std::runtime_error, naming what it could not keep.
  void apply_exactly_to(int target, int original) const;

 private:
  // Reads an extended attribute into a buffer, as getxattr does.
  using AttributeReader = std::function<ssize_t(const char* name, char* room, std::size_t size)>;
  FileAccess(const AttributeReader& read, const struct stat& status);

  struct stat status_{};
  bool has_owner_ = false;
  const char* acl_name_ = nullptr;  // The attribute that holds its ACL. Null if the mode says it all.
  std::string acl_;                 // Empty if it could not be read.
};

// The text for an errno that came from creating or writing a file.
[[nodiscard]] std::string why_not_written(int error);

// Throws that text for errno. An empty path is the command's descriptor.
[[noreturn]] void fail_to_write(const std::string& path);

}  // namespace lzwd
