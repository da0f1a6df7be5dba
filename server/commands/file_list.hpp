// Which files a command works on, and where each result goes.
#pragma once

#include "server/commands/command_line.hpp"
#include "server/commands/file_access.hpp"

namespace lzwd {

struct FileTask {
  std::filesystem::path input;
  std::filesystem::path output{};  // Empty for the command's descriptor.
  std::uint64_t size = 0;
  std::string refusal{};                         // Why the task fails before it starts, or else empty.
  std::vector<std::filesystem::path> samples{};  // All the inputs of train, which makes one result of them.
};

struct SkippedFile {
  std::filesystem::path path;
  std::string_view reason;
  bool always_named = false;  // Others are named only with -v.
};

// A folder that was made to mirror one of the input's. It is private until finish() gives it that folder's rights.
struct NewFolder {
  std::filesystem::path path;
  FileAccess access;

  void finish() const;
};

struct FileList {
  std::vector<FileTask> tasks;
  std::vector<SkippedFile> skipped;
  std::vector<NewFolder> new_folders;  // Each comes after its parent.
};

// It is complete before any result is written, so that none is taken for an input.
[[nodiscard]] FileList list_files(const Command& command);

}  // namespace lzwd
