// Paths as plain strings. A std::filesystem::path also stores each of its parts, which adds up in a deep tree.
#pragma once

#include <string>
#include <string_view>

namespace lzwd {

[[nodiscard]] inline std::string file_name(std::string_view path) {
  return std::string(path.substr(path.rfind('/') + 1));
}

// The folder that holds `path`. It is "." for a bare name.
[[nodiscard]] inline std::string folder_of(std::string_view path) {
  const std::size_t slash = path.rfind('/');
  if (slash == std::string_view::npos) return ".";
  const std::size_t last = path.find_last_not_of('/', slash);
  return last == std::string_view::npos ? "/" : std::string(path.substr(0, last + 1));
}

[[nodiscard]] inline std::string joined(const std::string& folder, const std::string& name) {
  return folder.empty() || name.empty() || folder.ends_with('/') ? folder + name : folder + '/' + name;
}

// The path of `name` in the folder that holds `path`.
[[nodiscard]] inline std::string beside(const std::string& path, const std::string& name) {
  return path.substr(0, path.rfind('/') + 1) + name;
}

}  // namespace lzwd
