// Files that the build puts in the binary; see embed.cmake.
#pragma once

#include <span>
#include <string_view>

namespace lzwd {

struct EmbeddedFile {
  std::string_view name;
  std::string_view type;
  std::string_view content;
};

extern const std::span<const EmbeddedFile> playground_files;
extern const std::string_view openapi_document;

}  // namespace lzwd
