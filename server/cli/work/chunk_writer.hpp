// Writes a large result to the disk in whole, aligned chunks, which the kernel takes a quarter faster. A helper can
// write each chunk while the next is made.
#pragma once

#include "codec/core/ordered_tasks.hpp"
#include "server/cli/files/output_file.hpp"

namespace lzwd {

// One thread calls the writer. Until flush() has returned, nothing else may use the output.
class ChunkWriter {
 public:
  ChunkWriter(OutputFile& output, Helpers* helpers);  // With null, the caller writes.

  // These two throw if any earlier write has failed.
  void write(ByteView bytes);
  void flush();

 private:
  // Returns the buffer of the write that was under way, if there was one.
  Buffer finish_write();

  OutputFile& output_;
  std::size_t chunk_size_ = chunk_bytes;
  Buffer gathered_;
  OrderedTasks writes_;  // At most one write is queued, so the chunks reach the file in order.
};

}  // namespace lzwd
