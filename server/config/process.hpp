// Settings of the process as a whole.
#pragma once

namespace lzwd {

// One of these two, before any thread starts.
void prepare_for_serving();
void prepare_for_command();

// Gives the system back what the allocator has kept for reuse.
void return_free_memory();

}  // namespace lzwd
