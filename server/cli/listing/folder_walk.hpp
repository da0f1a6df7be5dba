#pragma once

#include <functional>

#include "server/cli/listing/file_task.hpp"

namespace lzwd {

struct FolderEntry {
  std::string path;
  std::string relative;     // The same path, from the top folder on.
  std::string real_folder;  // The folder itself, or the one that holds the file, as a path with no links.
};

// Goes through a folder and all below it, in the order of their names, and follows no link. What it cannot read becomes
// a refused task of the list, and what is no regular file a skipped one. It notes leftovers as note_leftover() does.
struct FolderWalk {
  std::function<bool(const FolderEntry& folder)> enters_folder;
  std::function<void(const FolderEntry& file)> takes_file;
  FileList& list;

  void walk(const std::string& top) const;
  void walk_into(const FolderEntry& folder) const;
};

// If `path` has the name of another run's temporary file, this notes it in the list and returns true. One that may hold
// the only copy of a file becomes a refused task, so that the command fails.
bool note_leftover(const std::string& path, FileList& list);

// The first bytes of a file, enough to tell its format. Empty if it cannot be read, which its task will then report.
[[nodiscard]] std::optional<std::string> head_of(const std::string& path);

// Whether a file's first bytes are those of a TIFF or GIF file.
[[nodiscard]] bool begins_image(ByteView head);

}  // namespace lzwd
