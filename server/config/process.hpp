// Settings of the process as a whole.
#pragma once

#include <cstddef>

namespace lzwd {

// The first thing that main() does.
void prepare_process();

// Call one of these three, before any thread starts. Of the last two, only the first call does anything.
void prepare_for_serving();
// Asks for huge pages, which only much work repays.
void prepare_for_long_command();
// Has the kernel map the heap's next `bytes` in one call, which takes half as long as a fault for each page.
void prepare_for_short_command(std::size_t bytes);

// What ulimit -v allows, in bytes. With no limit it is a huge number.
[[nodiscard]] std::size_t address_space_limit();

// Gives the system back what the allocator has kept for reuse.
void return_free_memory();

}  // namespace lzwd
