#include "server/config/process.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <tuple>

namespace lzwd {

namespace {

void prepare_allocator() {
#ifdef __GLIBC__
  // The allocator is the pool of buffers and codec tables: what one request frees stays mapped for the next, which
  // saves a page fault for every 4 KiB. One arena, because buffers cross threads and each arena would keep its own
  // peak. NOLINTBEGIN(concurrency-mt-unsafe)
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  // NOLINTEND(concurrency-mt-unsafe)
#endif
}

}  // namespace

void prepare_for_serving() {
  // A closed socket or a file size limit is an error for one request.
  std::ignore = std::signal(SIGPIPE, SIG_IGN);
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);

  rlimit descriptors{};
  if (getrlimit(RLIMIT_NOFILE, &descriptors) == 0) {
    descriptors.rlim_cur = descriptors.rlim_max;
    setrlimit(RLIMIT_NOFILE, &descriptors);
  }
  prepare_allocator();
}

// A command's whole run can take less time than faulting its heap in 4 KiB at a time, so it asks for huge pages.
void prepare_for_command() {
  prepare_allocator();
#ifdef __GLIBC__
  constexpr std::size_t huge_page = 2 << 20;
  constexpr std::size_t heap_bytes = 256 << 20;
  // NOLINTBEGIN(concurrency-mt-unsafe)
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TOP_PAD, heap_bytes);
  // NOLINTEND(concurrency-mt-unsafe)
  // This block extends the heap, and takes up the part that is too near its start for a huge page.
  static char* const volatile filler = static_cast<char*>(std::malloc(huge_page));
  if (filler != nullptr)
    madvise(filler + huge_page - reinterpret_cast<std::uintptr_t>(filler) % huge_page, heap_bytes, MADV_HUGEPAGE);
#endif
}

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace lzwd
