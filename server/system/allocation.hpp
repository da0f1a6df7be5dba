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

inline constexpr std::size_t huge_page_bytes = 2 * MiB;

// The next 4 MiB of buffers and tables come from huge pages, whereas malloc's heap begins with small ones. That memory
// is never reused, so this is for a command, which may call it once.
void begin_with_huge_pages();

}  // namespace lzwd
