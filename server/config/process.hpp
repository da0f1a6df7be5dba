// Settings of the process as a whole.
#pragma once

namespace lzwd {

// Before any thread starts.
void prepare_process();

// Gives the system back what the allocator has kept for reuse.
void return_free_memory();

}  // namespace lzwd
