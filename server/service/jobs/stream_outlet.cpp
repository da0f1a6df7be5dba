#include "server/service/jobs/stream_outlet.hpp"

namespace lzwd {

void StreamOutlet::write(ByteView& bytes) {
  if (!unloaded_) pipe_.write(bytes);
  if (bytes.empty() || !must_unload_() || !folder_.can_spare(bytes.size())) return;
  try {
    const std::shared_ptr<SpoolFile> file = unloaded_ ? unloaded_ : make_spool_file(folder_, workers_);
    file->append(bytes);
    unloaded_ = file;
    bytes = {};
  } catch (const Problem&) {  // NOLINT(bugprone-empty-catch): with no spool, the job keeps its loan and waits.
  }
}

void StreamOutlet::catch_up() {
  while (unloaded_ && pipe_.has_room()) {
    Buffer chunk;
    const std::size_t size = std::min<std::uint64_t>(chunk_bytes, unloaded_->size() - passed_on_);
    unloaded_->read(passed_on_, {chunk.prepare(chunk_bytes), size});
    chunk.commit(size);
    const bool is_pushed = pipe_.try_push(chunk);
    if (!is_pushed) return;
    passed_on_ += size;
    if (passed_on_ != unloaded_->size()) continue;
    unloaded_.reset();
    passed_on_ = 0;
  }
}

}  // namespace lzwd
