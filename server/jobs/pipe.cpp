#include "server/jobs/pipe.hpp"

namespace lzwd {

void Pipe::write(ByteView& bytes) {
  while (!bytes.empty()) {
    // The piece leaves the queue while it is filled, so that the copy holds no lock.
    Buffer piece;
    std::unique_lock lock(mutex_);
    if (!pieces_.empty() && pieces_.back().size() < piece_bytes) {
      piece = std::move(pieces_.back());
      pieces_.pop_back();
    } else if (pieces_.size() >= max_pieces_) {
      writer_waits_ = true;
      return;
    }
    lock.unlock();
    piece.prepare(piece_bytes - piece.size());
    piece.fill_from(bytes, piece_bytes);
    lock.lock();
    pieces_.push_back(std::move(piece));
    deliver(lock);
  }
}

bool Pipe::try_push(Buffer& bytes, std::size_t max_queued) {
  std::unique_lock lock(mutex_);
  if (pieces_.size() >= std::min(max_queued, max_pieces_)) {
    writer_waits_ = true;
    return false;
  }
  pieces_.push_back(std::exchange(bytes, {}));
  deliver(lock);
  return true;
}

bool Pipe::close() {
  std::unique_lock lock(mutex_);
  closed_ = true;
  deliver(lock);
  return true;
}

void Pipe::deliver(std::unique_lock<std::mutex>& lock) {
  if ((pieces_.size() < batch_ && !closed_) || !std::exchange(reader_waits_, false)) return;
  lock.unlock();
  reader_.wake();
}

std::optional<Pipe::Piece> Pipe::pop() {
  std::unique_lock lock(mutex_);
  if (pieces_.empty() && !closed_) {
    reader_waits_ = true;
    return std::nullopt;
  }
  Piece piece;
  if (!pieces_.empty()) {
    piece.bytes = std::move(pieces_.front());
    pieces_.pop_front();
  }
  piece.last = pieces_.empty() && std::exchange(closed_, false);
  if (std::exchange(writer_waits_, false)) {
    lock.unlock();
    writer_.wake();
  }
  return piece;
}

void Pipe::resize(std::size_t max_pieces) {
  const std::lock_guard lock(mutex_);
  max_pieces_ = max_pieces;
}

}  // namespace lzwd
