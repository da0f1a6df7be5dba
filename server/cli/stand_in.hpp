// lzwd under the names compress, uncompress and zcat, with the flags and exit statuses of POSIX and ncompress.
#pragma once

#include <span>
#include <string>

namespace lzwd {

[[nodiscard]] inline bool is_stand_in_name(std::string_view name) {
  return name == "compress" || name == "uncompress" || name == "zcat";
}

// Returns 0, 1 after an error or if there was nothing to do, or 2 if a file would not have shrunk.
[[nodiscard]] int stand_in(const std::string& name, int argc, char** argv);

}  // namespace lzwd
