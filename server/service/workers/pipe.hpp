#pragma once

#include <deque>

#include "codec/core/coder.hpp"
#include "server/service/workers/stage.hpp"

namespace lzwd {

// Where a stage puts its output. When a call cannot finish, the stage is woken once it is worth repeating.
class Destination : NonCopyable {
 public:
  virtual ~Destination() = default;

  // Removes from `bytes` what it takes.
  virtual void write(ByteView& bytes) = 0;
  [[nodiscard]] virtual bool close() = 0;
  // The stage calls this whenever it runs, so that a destination can pass on what it has had to hold.
  virtual void catch_up() {}
};

// A bounded queue of bytes from one thread to another. The reader calls pop() and is_flowing(), and the writer all
// of the others.
class Pipe final : public Destination {
 public:
  struct Chunk {
    Buffer bytes;
    bool last = false;
  };

  // Waking a thread can cost as much as a chunk does, so a reader in no hurry may sleep until there are `batch`.
  Pipe(Wakeable& writer, Wakeable& reader, std::size_t max_chunks, std::size_t batch = 1)
      : writer_(writer), reader_(reader), batch_(batch), max_chunks_(max_chunks) {}

  // A pipe's memory, counting the chunk that the reader holds.
  [[nodiscard]] static constexpr std::size_t memory(std::size_t max_chunks) { return (max_chunks + 1) * chunk_bytes; }

  void write(ByteView& bytes) override;
  bool close() override;

  // Hands over a whole buffer, if fewer than `max_queued` are waiting.
  [[nodiscard]] bool try_push(Buffer& bytes, std::size_t max_queued = SIZE_MAX);
  // Says whether more is about to come. When that stops being so, a reader that may be waiting gets an empty chunk.
  void promise_more(bool has_more);

  // If it gives nothing, the reader is woken when there is something.
  [[nodiscard]] std::optional<Chunk> pop();

  // Whether pop() gives something now, or the writer has promised more. Once the pipe is closed, that stays true.
  [[nodiscard]] bool is_flowing();
  // If the pipe is full, the writer is woken once it has room.
  [[nodiscard]] bool has_room();

 private:
  void deliver(std::unique_lock<std::mutex>& lock);

  Wakeable& writer_;
  Wakeable& reader_;
  std::size_t batch_;
  std::size_t max_chunks_;
  std::mutex mutex_;
  std::deque<Buffer> chunks_;
  bool closed_ = false;
  bool writer_waits_ = false;
  bool writer_has_more_ = false;
  bool reader_waits_ = true;
};

}  // namespace lzwd
