#include "server/cli/work/chunk_writer.hpp"

namespace lzwd {
namespace {

struct Write final : OrderedTask {
  Write(OutputFile& file, Buffer chunk) : output(file), bytes(std::move(chunk)) {}

  bool advance() override {
    output.append(bytes.view());
    bytes.clear();
    return false;
  }

  OutputFile& output;
  Buffer bytes;
};

}  // namespace

ChunkWriter::ChunkWriter(OutputFile& output, Helpers* helpers) : output_(output), writes_(helpers) {
  constexpr std::size_t worth_waking_a_helper = 4 * chunk_bytes;
  writes_.borrow({.memory_each = 2 * worth_waking_a_helper, .most = 1});
  if (writes_.helpers() != 0) chunk_size_ = worth_waking_a_helper;
}

void ChunkWriter::write(ByteView bytes) {
  while (!bytes.empty()) {
    gathered_.prepare(chunk_size_ - gathered_.size());
    const bool is_full = gathered_.fill_from(bytes, chunk_size_);
    if (!is_full) return;
    if (writes_.helpers() == 0) {
      flush();
      continue;
    }
    Buffer spare = finish_write();
    writes_.add(std::make_unique<Write>(output_, std::move(gathered_)));
    gathered_ = std::move(spare);
  }
}

void ChunkWriter::flush() {
  finish_write();
  output_.append(gathered_.view());
  gathered_.clear();
}

Buffer ChunkWriter::finish_write() {
  if (writes_.size() == 0) return {};
  while (!writes_.first_is_finished()) writes_.work();
  const OrderedTasks::Finished finished = writes_.take_first();
  if (finished.fault) std::rethrow_exception(finished.fault);
  return std::move(static_cast<Write&>(*finished.task).bytes);
}

}  // namespace lzwd
