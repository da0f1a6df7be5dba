#pragma once

#include <functional>

#include "server/commands/file_task.hpp"

namespace lzwd {

// Goes through a folder and all below it, in the order of their names, and follows no link. What it cannot read becomes
// a refused task of the list, and what is no regular file a skipped one.
struct FolderWalk {
  // Each gets a path, and the same path from the top folder on.
  std::function<bool(const std::string& path, const std::string& relative)> enters_folder;
  std::function<void(const std::string& path, const std::string& relative)> takes_file;
  FileList& list;

  void walk(const std::string& folder, const std::string& relative = {}) const;
};

// The first bytes of a file, enough to tell its format. Empty if it cannot be read, which its task will then report.
[[nodiscard]] std::optional<std::string> head_of(const std::string& path);

// Whether a file's first bytes are those of a TIFF or GIF file.
[[nodiscard]] bool begins_image(ByteView head);

}  // namespace lzwd
