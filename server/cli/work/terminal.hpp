#pragma once

#include <cstdio>

#include "proto/common/utf8.hpp"

namespace lzwd {

// Every message goes to standard error through this function, because a file's name or a flag can hold what a terminal
// would act on. `ending` is written as it is.
inline void say_line(std::string_view text, std::string_view ending = "\n") {
  const std::string line = with_controls_shown(text).append(ending);
  std::ignore = std::fputs(line.c_str(), stderr);
}

}  // namespace lzwd
