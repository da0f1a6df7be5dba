#include "server/cli/files/location.hpp"

#include <filesystem>

#include "server/cli/files/paths.hpp"

namespace lzwd {
namespace {

Descriptor open_without_links(const std::string& real_folder) {
  Descriptor reached;
  for (const std::filesystem::path& part : std::filesystem::path(real_folder)) {
    if (part.empty()) continue;
    const int base = reached ? reached.get() : AT_FDCWD;
    reached = Descriptor(openat(base, part.c_str(), O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    if (!reached) fail_call("Its folder cannot be reached as it was listed");
  }
  return reached;
}

}  // namespace

Location::Location(std::string path, const std::string& real_folder) : path_(std::move(path)) {
  if (real_folder.empty()) return;
  // The files of a folder come one after another, so each thread keeps its latest folder open.
  thread_local std::string latest_path;
  thread_local std::shared_ptr<const Descriptor> latest;
  if (real_folder != latest_path) {
    latest = std::make_shared<Descriptor>(open_without_links(real_folder));
    latest_path = real_folder;
  }
  folder_ = latest;
}

Location Location::sibling(const std::string& name) const {
  Location other = *this;
  other.path_ = beside(path_, name);
  return other;
}

bool Location::get_status(struct stat& status) const {
  return fstatat(base(), name(), &status, AT_SYMLINK_NOFOLLOW) == 0;
}

Descriptor Location::open(int flags, mode_t mode) const {
  return Descriptor(openat(base(), name(), flags | O_CLOEXEC | O_NOCTTY, mode));
}

Descriptor Location::open_folder(int flags, mode_t mode) const {
  return Descriptor(openat(base(), folder_of(name()).c_str(), flags | O_CLOEXEC, mode));
}

bool Location::is_vacant() const {
  struct stat status{};
  return !get_status(status) && errno == ENOENT;
}

std::string without_links(const std::string& folder) {
  std::error_code error;
  const std::filesystem::path real = std::filesystem::canonical(folder, error);
  return error ? folder : real.string();
}

}  // namespace lzwd
