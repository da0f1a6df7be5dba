#include "server/service/workers/pipe.hpp"

namespace lzwd {

void Pipe::write(ByteView& bytes) {
  while (!bytes.empty()) {
    // The chunk leaves the queue while it is filled, so that the copy holds no lock.
    Buffer chunk;
    std::unique_lock lock(mutex_);
    assert(!closed_);
    if (!chunks_.empty() && chunks_.back().size() < chunk_bytes) {
      chunk = std::move(chunks_.back());
      chunks_.pop_back();
    } else if (chunks_.size() >= max_chunks_) {
      writer_waits_ = true;
      return;
    }
    lock.unlock();
    chunk.prepare(chunk_bytes - chunk.size());
    chunk.fill_from(bytes, chunk_bytes);
    lock.lock();
    chunks_.push_back(std::move(chunk));
    deliver(lock);
  }
}

bool Pipe::try_push(Buffer& bytes, std::size_t max_queued) {
  std::unique_lock lock(mutex_);
  if (chunks_.size() >= std::min(max_queued, max_chunks_)) {
    writer_waits_ = true;
    return false;
  }
  chunks_.push_back(std::exchange(bytes, {}));
  deliver(lock);
  return true;
}

void Pipe::promise_more(bool has_more) {
  std::unique_lock lock(mutex_);
  const bool had_more = std::exchange(writer_has_more_, has_more);
  if (has_more || !had_more || !chunks_.empty()) return;
  chunks_.emplace_back();
  deliver(lock);
}

bool Pipe::close() {
  std::unique_lock lock(mutex_);
  closed_ = true;
  deliver(lock);
  return true;
}

void Pipe::deliver(std::unique_lock<std::mutex>& lock) {
  if (!reader_waits_ || (chunks_.size() < batch_ && !closed_)) return;
  reader_waits_ = false;
  lock.unlock();
  reader_.wake();
}

std::optional<Pipe::Chunk> Pipe::pop() {
  std::unique_lock lock(mutex_);
  if (chunks_.empty() && !closed_) {
    reader_waits_ = true;
    return std::nullopt;
  }
  Chunk chunk;
  if (!chunks_.empty()) {
    chunk.bytes = std::move(chunks_.front());
    chunks_.pop_front();
  }
  chunk.last = chunks_.empty() && closed_;
  if (writer_waits_) {
    writer_waits_ = false;
    lock.unlock();
    writer_.wake();
  }
  return chunk;
}

bool Pipe::is_flowing() {
  const std::lock_guard lock(mutex_);
  return !chunks_.empty() || closed_ || writer_has_more_;
}

bool Pipe::has_room() {
  const std::lock_guard lock(mutex_);
  writer_waits_ = writer_waits_ || chunks_.size() >= max_chunks_;
  return chunks_.size() < max_chunks_;
}

}  // namespace lzwd
