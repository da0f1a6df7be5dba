#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>

namespace lzwd {

inline constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;

// Faulting memory in 4 KiB at a time can take longer than the work on it does. This asks for huge pages wherever one
// fits inside the block. It is only advice, and changes nothing outside the block.
inline void ask_for_huge_pages(void* block, std::size_t size) {
  if (std::align(huge_page_bytes, huge_page_bytes, block, size) == nullptr) return;
  madvise(block, size / huge_page_bytes * huge_page_bytes, MADV_HUGEPAGE);
}

}  // namespace lzwd
