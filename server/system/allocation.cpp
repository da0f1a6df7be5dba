// Replaces operator new and delete with a small cache for each thread in front of malloc.
//
// The process has one malloc arena (see process.cpp), and so one lock. glibc's own thread cache stops at 1 KiB, but
// each request or strip takes the same dozen larger blocks as the one before. With those kept, threads seldom meet.
// A command can also have its first blocks from huge pages.
#include "server/system/allocation.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>
#include <new>

#include "codec/core/recycled.hpp"

namespace {

constexpr std::size_t min_block = 1024;
constexpr std::size_t max_bytes = 4 << 20;

struct Block {
  void* address;
  std::size_t size;
};

struct Cache {
  std::array<Block, 24> blocks;  // The newest is last.
  std::size_t count;
  std::size_t bytes;
  bool open;

  void* take(std::size_t index) {
    const Block block = blocks[index];
    std::copy(&blocks[index] + 1, blocks.data() + count--, &blocks[index]);
    bytes -= block.size;
    return block.address;
  }
};

constinit thread_local Cache cache{};

// What begin_with_huge_pages() maps. Until then it has no room.
struct FirstPages {
  static constexpr std::size_t size = 2 * lzwd::huge_page_bytes;
  static constexpr std::size_t cache_line = 64;

  std::atomic<std::uint8_t*> start = nullptr;
  std::atomic<std::size_t> used = size;

  void* take(std::size_t bytes) {
    for (std::size_t at = used; bytes <= size - at;) {
      if (used.compare_exchange_weak(at, at + (bytes + cache_line - 1) / cache_line * cache_line)) return start + at;
    }
    return nullptr;
  }
  [[nodiscard]] bool holds(const void* address) const {
    return start != nullptr &&
           std::bit_cast<std::uintptr_t>(address) - std::bit_cast<std::uintptr_t>(start.load()) < size;
  }
};

constinit FirstPages first_pages;

}  // namespace

lzwd::ThreadCache::ThreadCache() {
  cache.open = true;
}

lzwd::ThreadCache::~ThreadCache() {
  cache.open = false;
  empty();
}

void lzwd::ThreadCache::empty() {
  drop_spare_contexts();
  while (cache.count != 0) std::free(cache.take(0));
}

void lzwd::begin_with_huge_pages() {
  std::size_t room = FirstPages::size + huge_page_bytes;
  void* start = mmap(nullptr, room, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED || madvise(start, room, MADV_HUGEPAGE) != 0) return;
  first_pages.start = static_cast<std::uint8_t*>(std::align(huge_page_bytes, FirstPages::size, start, room));
  // On Zen 3, reading a file is five times slower into a buffer that starts in the first 32 bytes of a page.
  first_pages.used = FirstPages::cache_line;
}

// A sanitizer must see every allocation.
#ifndef LZWD_SANITIZED

void* operator new(std::size_t size) {
  for (std::size_t i = size >= min_block ? cache.count : 0; i-- > 0;) {
    if (cache.blocks[i].size - size <= size / 8) return cache.take(i);
  }
  if (void* const address = size >= min_block ? first_pages.take(size) : nullptr) return address;
  if (void* const address = std::malloc(std::max<std::size_t>(size, 1))) return address;
  throw std::bad_alloc();
}

void operator delete(void* address) noexcept {
  if (first_pages.holds(address)) return;
  const std::size_t size = cache.open ? malloc_usable_size(address) : 0;
  if (size < min_block || size > max_bytes * 3 / 4) return std::free(address);
  while (cache.count == cache.blocks.size() || cache.bytes + size > max_bytes) std::free(cache.take(0));
  cache.blocks[cache.count++] = {address, size};
  cache.bytes += size;
}

void operator delete(void* address, std::size_t /*size*/) noexcept {
  operator delete(address);
}

#endif
