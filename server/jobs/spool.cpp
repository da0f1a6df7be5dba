#include "server/jobs/spool.hpp"

namespace lzwd {
namespace {

constexpr std::size_t max_bytes_in_memory = 16 * MiB;

struct TwoFiles final : Source {
  [[nodiscard]] std::uint64_t size() const override { return first->size() + (second ? second->size() : 0); }
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override {
    const std::size_t count = std::min<std::uint64_t>(room.size(), first->size() - std::min(offset, first->size()));
    first->read(offset, room.first(count));
    if (count < room.size()) second->read(offset + count - first->size(), room.subspan(count));
  }

  std::shared_ptr<SpoolFile> first;
  std::shared_ptr<SpoolFile> second;
};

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
  assert(offset <= size());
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

std::shared_ptr<const Source> Spool::on_disk() const {
  const auto files = std::make_shared<TwoFiles>();
  files->first = SpoolFile::make_shared(folder_, pool_);
  files->second = file_;
  for (const Buffer& chunk : chunks_) files->first->append(chunk.view());
  return files;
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
  if (in_memory_ >= lease_.size() && !lease_.try_add(chunk_bytes, ceiling_)) return false;
  chunks_.emplace_back().prepare(chunk_bytes);
  return true;
}

void Spool::append_to_file(ByteView bytes) {
  if (bytes.empty()) return;
  if (!file_) file_ = SpoolFile::make_shared(folder_, pool_);
  file_->append(bytes);
}

}  // namespace lzwd
