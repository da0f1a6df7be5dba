#include "server/jobs/spool.hpp"

namespace lzwd {
namespace {

constexpr std::size_t max_bytes_in_memory = 16 * MiB;

}  // namespace

void Spool::write(ByteView& bytes) {
  const std::size_t offered = bytes.size();
  while (!bytes.empty() && !overflowed_) {
    const bool has_room = !result_.pieces.empty() && result_.pieces.back().size() < piece_bytes;
    overflowed_ = !has_room && !add_piece();
    if (!overflowed_) result_.pieces.back().fill_from(bytes, piece_bytes);
  }
  to_disk_.write(bytes);
  result_.size += offered - bytes.size();
}

bool Spool::add_piece() {
  const std::size_t held = result_.pieces.size() * piece_bytes;
  if (held >= max_bytes_in_memory) return false;
  if (held >= result_.lease.size() && !result_.lease.try_add(piece_bytes, MemoryBudget::Ceiling::half)) return false;
  result_.pieces.emplace_back().prepare(piece_bytes);
  return true;
}

bool Spool::advance() {
  const std::optional<Pipe::Piece> piece = to_disk_.pop();
  if (!piece) return false;
  if (!piece->bytes.empty()) {
    if (!result_.file) {
      // Closing a large file takes long, so a worker does it, whoever lets go last.
      result_.file.reset(new SpoolFile(folder_), [&pool = job().pool()](SpoolFile* file) {
        pool.post(WorkerPool::Kind::woken, [file] { delete file; });
      });
    }
    result_.file->append(piece->bytes.view());
  }
  if (piece->last) job().succeed();
  return true;
}

}  // namespace lzwd
