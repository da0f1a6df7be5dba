#include "server/service/jobs/spool.hpp"

namespace lzwd {
namespace {

constexpr std::size_t max_bytes_in_memory = 16 * MiB;

}  // namespace

std::shared_ptr<SpoolFile> make_spool_file(SpoolFolder& folder, Lane& workers, std::uint64_t room_in_front) {
  const auto close_on_worker = [&workers](SpoolFile* file) { workers.post({[file] { delete file; }}); };
  return {new SpoolFile(folder, room_in_front), close_on_worker};
}

std::uint64_t Spool::size() const {
  const std::shared_lock lock(mutex_);
  return in_memory_ + (file_ ? file_->size() : 0);
}

void Spool::read(std::uint64_t offset, std::span<std::uint8_t> room) const {
  const std::shared_lock lock(mutex_);
  while (!room.empty() && offset < in_memory_) {
    ByteView chunk = chunks_[offset / chunk_bytes].view().subspan(offset % chunk_bytes);
    chunk = take_front(chunk, room.size());
    copy_bytes(chunk, room.data());
    room = room.subspan(chunk.size());
    offset += chunk.size();
  }
  if (!room.empty()) file_->read(offset - in_memory_, room);
}

void Spool::write(std::uint64_t offset, ByteView bytes) {
  assert(offset <= size());
  const std::lock_guard lock(mutex_);
  const std::uint64_t end = offset + bytes.size();
  while (!bytes.empty() && end - bytes.size() < in_memory_) {
    offset = end - bytes.size();
    const std::span<std::uint8_t> room = chunks_[offset / chunk_bytes].from(offset % chunk_bytes);
    copy_bytes(take_front(bytes, room.size()), room.data());
  }
  fill_chunks(bytes);
  if (bytes.empty()) return;
  file_ = file_or_new();
  file_->write(end - bytes.size() - in_memory_, bytes);
}

void Spool::clear() {
  const std::lock_guard lock(mutex_);
  chunks_.clear();
  in_memory_ = 0;
  overflowed_ = false;
  if (file_) file_->clear();
  file_.reset();
}

void Spool::append_in_memory(ByteView& bytes) {
  if (overflowed_) return;  // append() may hold the lock while it waits for the disk.
  const std::lock_guard lock(mutex_);
  fill_chunks(bytes);
}

void Spool::fill_chunks(ByteView& bytes) {
  while (!bytes.empty() && !overflowed_) {
    const bool needs_chunk = in_memory_ % chunk_bytes == 0;
    if (needs_chunk) overflowed_ = !add_chunk();
    const std::size_t offered = bytes.size();
    if (!overflowed_) chunks_.back().fill_from(bytes, chunk_bytes);
    in_memory_ += offered - bytes.size();
  }
}

bool Spool::add_chunk() {
  if (in_memory_ >= max_bytes_in_memory) return false;
  if (in_memory_ >= lease_.size()) {
    const bool is_lent = lease_.try_add(chunk_bytes, ceiling_);
    if (!is_lent) return false;
  }
  has_loan_ = lease_.size() > assured_bytes;
  chunks_.emplace_back().prepare(chunk_bytes);
  return true;
}

std::shared_ptr<SpoolFile> Spool::file_or_new() const {
  return file_ ? file_ : make_spool_file(folder_, pool_, in_memory_);
}

void Spool::move_to_file(std::size_t kept_chunks) {
  while (chunks_.size() > kept_chunks) {
    const std::shared_ptr<SpoolFile> file = file_or_new();
    file->prepend(chunks_.back().view());
    file_ = file;
    in_memory_ -= chunks_.back().size();
    chunks_.pop_back();
    overflowed_ = true;
  }
  has_loan_ = false;
}

void Spool::give_back() try {
  const std::lock_guard lock(mutex_);
  if (!folder_.can_spare(in_memory_)) return;
  move_to_file(std::max(taken_, assured_bytes / chunk_bytes));
  lease_ = lease_.split_off(std::min(lease_.size(), assured_bytes));
} catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the bytes that were not moved are still in memory.
}

void Spool::move_to_disk() {
  const std::lock_guard lock(mutex_);
  move_to_file(0);
  lease_.release();
}

std::vector<Buffer> Spool::take_chunks() {
  std::vector<Buffer> front;
  while (has_chunks() && front.size() < assured_bytes / chunk_bytes) {
    front.push_back(std::move(chunks_[taken_]));
    ++taken_;
  }
  return front;
}

}  // namespace lzwd
