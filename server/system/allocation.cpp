// Replaces operator new and delete with a small cache for each thread in front of malloc.
//
// The process has one malloc arena (see process.cpp), and so one lock. glibc's own thread cache stops at 1 KiB, but
// each request or strip takes the same dozen larger blocks as the one before. With those kept, threads seldom meet.
#include "server/system/allocation.hpp"

#include <malloc.h>

#include <algorithm>
#include <array>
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
    std::copy(&blocks[index] + 1, blocks.data() + count, &blocks[index]);
    --count;
    bytes -= block.size;
    return block.address;
  }
};

constinit thread_local Cache cache{};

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

// A sanitizer must see every allocation.
#ifndef LZWD_SANITIZED

void* operator new(std::size_t size) {
  for (std::size_t i = size >= min_block ? cache.count : 0; i-- > 0;) {
    if (cache.blocks[i].size - size <= size / 8) return cache.take(i);
  }
  void* const address = std::malloc(std::max<std::size_t>(size, 1));
  if (address == nullptr) throw std::bad_alloc();
  return address;
}

void operator delete(void* address) noexcept {
  const std::size_t size = cache.open ? malloc_usable_size(address) : 0;
  if (size < min_block || size > max_bytes * 3 / 4) return std::free(address);
  while (cache.count == cache.blocks.size() || cache.bytes + size > max_bytes) std::free(cache.take(0));
  cache.blocks[cache.count] = {address, size};
  ++cache.count;
  cache.bytes += size;
}

void operator delete(void* address, std::size_t /*size*/) noexcept {
  operator delete(address);
}

#endif
