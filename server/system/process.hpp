// Settings of the process as a whole.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace lzwd {

// The first thing that main() does.
void prepare_process();

// Call one of these two before any thread starts. Only the first call of the second does anything. It gives the heap
// huge pages, as far as the work will touch it.
void prepare_for_serving();
void prepare_heap_for(std::uint64_t input_size, std::size_t most_touched = SIZE_MAX);

// What ulimit -v and -d allow, in bytes. With no limit it is a huge number.
[[nodiscard]] std::size_t resource_limit();

// Tells systemd of a state such as READY=1, if it has asked for that.
void notify_service_manager(std::string_view state);

// Gives the system back what the allocator has kept for reuse.
void return_free_memory();

}  // namespace lzwd
