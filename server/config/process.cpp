#include "server/config/process.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <mutex>
#include <tuple>

namespace lzwd {

namespace {

std::once_flag command_prepared;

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

void prepare_process() {
  // If descriptors 0 to 2 are closed, a result would get one, and messages would be written over it. These stand in for
  // them, and still fail every read and write.
  for (int number = 0; number <= STDERR_FILENO; ++number) {
    if (fcntl(number, F_GETFD) < 0 && open("/", O_PATH) != number) std::_Exit(1);
  }
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);  // A file size limit is then an error for one file.
}

void prepare_for_serving() {
  std::ignore = std::signal(SIGPIPE, SIG_IGN);  // A closed socket is then an error for one request.

  rlimit descriptors{};
  if (getrlimit(RLIMIT_NOFILE, &descriptors) == 0) {
    descriptors.rlim_cur = descriptors.rlim_max;
    setrlimit(RLIMIT_NOFILE, &descriptors);
  }
  prepare_allocator();
}

std::size_t address_space_limit() {
  rlimit space{};
  return getrlimit(RLIMIT_AS, &space) == 0 ? std::min<rlim_t>(space.rlim_cur, SIZE_MAX / 4) : SIZE_MAX / 4;
}

void prepare_for_long_command() {
  std::call_once(command_prepared, [] {
    prepare_allocator();
#ifdef __GLIBC__
    constexpr std::size_t huge_page = 2 << 20;
    constexpr std::size_t heap_bytes = 256 << 20;
    // Under ulimit -v, the usual 8 MiB for each thread's stack would soon use up the limit, and so would a large heap.
    if (address_space_limit() < 16 * heap_bytes) {
      pthread_attr_t attributes;
      pthread_attr_init(&attributes);
      pthread_attr_setstacksize(&attributes, 512 << 10);
      pthread_setattr_default_np(&attributes);
      return;
    }
    // Faulting the heap in 4 KiB at a time can take longer than the work does, so it asks for huge pages.
    // NOLINTBEGIN(concurrency-mt-unsafe)
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TOP_PAD, heap_bytes);
    // NOLINTEND(concurrency-mt-unsafe)
    // This block extends the heap, and then grows past a boundary, so that what follows lies in huge pages. The advice
    // must come before that, since one small page there would rule out a huge one.
    constexpr std::size_t first_size = 160 << 10;
    static void* volatile filler = std::malloc(first_size);
    if (filler == nullptr) return;
    const std::size_t touched = first_size + 64;
    const std::size_t to_boundary =
        touched + huge_page - (reinterpret_cast<std::uintptr_t>(filler) + touched) % huge_page;
    madvise(static_cast<char*>(filler) + to_boundary, heap_bytes - huge_page, MADV_HUGEPAGE);
    // On Zen 3, reading a file is five times slower into a buffer that starts in the first 32 bytes of a page.
    if (void* const longer = std::realloc(filler, to_boundary + 1024)) filler = longer;
#endif
  });
}

void prepare_for_short_command([[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  std::call_once(command_prepared, [bytes] {
    prepare_allocator();
    char* const volatile block = static_cast<char*>(std::malloc(bytes));
    if (block != nullptr) madvise(block - reinterpret_cast<std::uintptr_t>(block) % 4096, bytes, MADV_POPULATE_WRITE);
    std::free(block);
  });
#endif
}

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace lzwd
