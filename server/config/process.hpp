// Settings of the process as a whole.
#pragma once

namespace lzwd {

// Both before any thread starts. The first is for the server, and calls the second.
void prepare_process();
void prepare_allocator();

// Gives the system back what the allocator has kept for reuse.
void return_free_memory();

}  // namespace lzwd
