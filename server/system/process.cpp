#include "server/system/process.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <tuple>

#include "codec/core/huge_pages.hpp"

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

void prepare_process() {
  // If descriptors 0 to 2 are closed, a result would get one, and messages would be written over it. These stand in for
  // them, and still fail every read and write.
  for (int number = 0; number <= STDERR_FILENO; ++number) {
    const bool is_open = fcntl(number, F_GETFD) >= 0;
    if (is_open) continue;
    const int stand_in = open("/", O_PATH);
    if (stand_in != number) std::_Exit(1);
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

std::size_t resource_limit() {
  rlim_t least = SIZE_MAX / 4;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) least = std::min(least, limit.rlim_cur);
  }
  return least;
}

void prepare_heap_for(std::uint64_t input_size, std::size_t most_touched) {
  // From here on, a codec touches so much of its table that one huge page costs less than the small ones.
  constexpr std::uint64_t max_short_input = 48 * KiB;
  static std::atomic<bool> prepared = false;
  if (input_size <= max_short_input) return;
  const bool was_prepared = prepared.exchange(true);
  if (was_prepared) return;
  prepare_allocator();
#ifdef __GLIBC__
  constexpr std::size_t heap_bytes = 256 << 20;
  // Under a limit, the usual 8 MiB for each thread's stack would soon use it up, and so would a large heap.
  if (resource_limit() < 16 * heap_bytes) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 512 << 10);
    pthread_setattr_default_np(&attributes);
    return;
  }
  // Faulting the heap in 4 KiB at a time can take longer than the work does. So this takes a large block, asks for huge
  // pages there, and frees it for all that follows. Another allocator only makes it useless.
  mallopt(M_MMAP_MAX, 0);                     // NOLINT(concurrency-mt-unsafe)
  mallopt(M_TRIM_THRESHOLD, 2 * heap_bytes);  // NOLINT(concurrency-mt-unsafe)
  constexpr std::size_t marker_bytes = 32 * KiB;
  [[maybe_unused]] static void* volatile marker;
  [[maybe_unused]] static void* volatile filler;
  marker = std::malloc(marker_bytes);
  void* const block = std::aligned_alloc(huge_page_bytes, heap_bytes);
  if (block == nullptr) return;
  ask_for_huge_pages(block, std::min(heap_bytes, most_touched));
  // The small pages before the block would be used first, so they are taken for good, and never touched.
  const std::size_t gap =
      std::bit_cast<std::uintptr_t>(block) - std::bit_cast<std::uintptr_t>(static_cast<void*>(marker)) - marker_bytes;
  if (gap > KiB && gap < 2 * huge_page_bytes) filler = std::malloc(gap - KiB);
  std::free(block);
#endif
}

// The protocol is one datagram, which sd_notify(3) invites programs to send without libsystemd.
void notify_service_manager(std::string_view state) {
  const char* const variable = secure_getenv("NOTIFY_SOCKET");
  const std::string_view path = variable != nullptr ? variable : "";
  sockaddr_un address{AF_UNIX, {}};
  if (path.empty() || path.size() > sizeof address.sun_path) return;
  std::ranges::copy(path, address.sun_path);
  if (path[0] == '@') address.sun_path[0] = 0;  // An abstract name.
  const int sender = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  sendto(sender, state.data(), state.size(), 0, reinterpret_cast<const sockaddr*>(&address),
         static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size()));
  close(sender);
}

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace lzwd
