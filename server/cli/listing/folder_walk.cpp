#include "server/cli/listing/folder_walk.hpp"

#include <fcntl.h>

#include "codec/stream/detect.hpp"
#include "server/cli/files/folder_entries.hpp"
#include "server/cli/files/leftovers.hpp"
#include "server/cli/files/paths.hpp"
#include "server/system/descriptor.hpp"

namespace lzwd {

bool note_leftover(const std::string& path, FileList& list) {
  const std::optional<TemporaryName> name = TemporaryName::parse(path);
  if (!name) return false;
  switch (judge_leftover(Location(path), *name)) {
    case Leftover::harmless:
      break;
    case Leftover::partial:
      list.skipped.push_back({path, "another run of lzwd seems to have left it unfinished", true});
      break;
    case Leftover::holds_data:
      list.tasks.push_back({.input = path,
                            .refusal =
                                "It seems that another run of lzwd set it aside and was killed, so it may be the "
                                "only copy of a file. Look at it, and then rename or remove it."});
      break;
  }
  return true;
}

void FolderWalk::walk(const std::string& top) const {
  walk_into({top, "", without_links(top)});
}

void FolderWalk::walk_into(const FolderEntry& folder) const {
  const auto refuse = [this](const std::string& path, const char* what) {
    const std::string cause = std::generic_category().message(errno);
    list.tasks.push_back({.input = path, .refusal = what + cause});
  };
  if (!enters_folder(folder)) return;
  const std::optional<std::vector<std::string>> names = names_in(folder.path);
  if (!names) return refuse(folder.path, "It cannot be read: ");
  for (const std::string& name : *names) {
    const std::string path = joined(folder.path, name);
    const bool is_leftover = note_leftover(path, list);
    if (is_leftover) continue;
    if (struct stat status{}; lstat(path.c_str(), &status) != 0) {
      refuse(path, "It cannot be reached: ");
    } else if (S_ISDIR(status.st_mode)) {
      walk_into({path, joined(folder.relative, name), joined(folder.real_folder, name)});
    } else if (S_ISREG(status.st_mode)) {
      takes_file({path, joined(folder.relative, name), folder.real_folder});
    } else {
      list.skipped.push_back({path, S_ISLNK(status.st_mode) ? "it is a link" : "it is not a regular file"});
    }
  }
}

std::optional<std::string> head_of(const std::string& path) {
  // A pipe must not be opened, since its writer would take that for the reader.
  const std::optional<struct stat> status = status_of(path);
  if (!status || !S_ISREG(status->st_mode)) return std::nullopt;
  std::string head(detection_bytes, '\0');
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) return std::nullopt;
  const ssize_t count = read(file.get(), head.data(), head.size());
  if (count < 0) return std::nullopt;
  return head;
}

bool begins_image(ByteView head) {
  return is_whole_file(Format::tiff, head) || is_whole_file(Format::gif, head);
}

}  // namespace lzwd
