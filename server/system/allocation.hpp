#pragma once

#include "codec/core/bytes.hpp"

namespace lzwd {

// While one lives, its thread keeps up to 4 MiB of the blocks that it frees, and reuses them.
class ThreadCache : NonCopyable {
 public:
  ThreadCache();
  ~ThreadCache();

  // For a thread that has been idle: frees those blocks, and the libraries' contexts that it has kept.
  static void empty();
};

}  // namespace lzwd
