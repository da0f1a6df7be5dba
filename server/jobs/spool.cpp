#include "server/jobs/spool.hpp"

namespace lzwd {
namespace {

constexpr std::size_t max_bytes_in_memory = 16 * MiB;

}  // namespace

void Spool::read(std::uint64_t offset, std::span<std::uint8_t> room) const {
  while (!room.empty() && offset < in_memory_) {
    ByteView chunk = chunks_[offset / chunk_bytes].view().subspan(offset % chunk_bytes);
    chunk = take_front(chunk, room.size());
    std::ranges::copy(chunk, room.begin());
    room = room.subspan(chunk.size());
    offset += chunk.size();
  }
  if (!room.empty()) file_->read(offset - in_memory_, room);
}

void Spool::write(std::uint64_t offset, ByteView bytes) {
  const std::uint64_t end = offset + bytes.size();
  while (!bytes.empty() && end - bytes.size() < in_memory_) {
    offset = end - bytes.size();
    const std::span<std::uint8_t> room = chunks_[offset / chunk_bytes].from(offset % chunk_bytes);
    std::ranges::copy(take_front(bytes, room.size()), room.begin());
  }
  append_in_memory(bytes);
  if (file_ && !bytes.empty()) return file_->write(end - bytes.size() - in_memory_, bytes);
  append_to_file(bytes);
}

void Spool::clear() {
  chunks_.clear();
  in_memory_ = 0;
  overflowed_ = false;
  if (file_) file_->clear();
  file_.reset();
}

void Spool::append_in_memory(ByteView& bytes) {
  while (!bytes.empty() && !overflowed_) {
    overflowed_ = in_memory_ % chunk_bytes == 0 && !add_chunk();
    const std::size_t offered = bytes.size();
    if (!overflowed_) chunks_.back().fill_from(bytes, chunk_bytes);
    in_memory_ += offered - bytes.size();
  }
}

bool Spool::add_chunk() {
  if (in_memory_ >= max_bytes_in_memory) return false;
  if (in_memory_ >= lease_.size() && !lease_.try_add(chunk_bytes, MemoryBudget::Ceiling::half)) return false;
  chunks_.emplace_back().prepare(chunk_bytes);
  return true;
}

void Spool::append_to_file(ByteView bytes) {
  if (bytes.empty()) return;
  if (!file_) {
    // Closing a large file takes long, so a worker does it, whoever lets go last.
    file_.reset(new SpoolFile(folder_),
                [&pool = pool_](SpoolFile* file) { pool.post(WorkerPool::Kind::woken, [file] { delete file; }); });
  }
  file_->append(bytes);
}

}  // namespace lzwd
