#include "server/config/process.hpp"

#include <malloc.h>
#include <sys/resource.h>

#include <csignal>
#include <tuple>

namespace lzwd {

void prepare_process() {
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

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace lzwd
