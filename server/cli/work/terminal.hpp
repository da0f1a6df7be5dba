#pragma once

#include "proto/common/utf8.hpp"
#include "server/system/descriptor.hpp"

namespace lzwd {

// Every message goes to standard error through this function, because a file's name or a flag can hold what a terminal
// would act on. `ending` is written as it is.
inline void say_line(std::string_view text, std::string_view ending = "\n") {
  const std::string line = with_controls_shown(text).append(ending);
  std::ignore = write_all(STDERR_FILENO, as_bytes(line));
}

}  // namespace lzwd
