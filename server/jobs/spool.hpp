#pragma once

#include "server/jobs/pipe.hpp"
#include "server/jobs/spool_file.hpp"

namespace lzwd {

// Bytes held whole: in chunks while spare memory lasts, and the rest in a file.
class Spool final : public Store {
 public:
  // The part that never needs the disk, however busy the server is.
  static constexpr std::size_t assured_bytes = 2 * chunk_bytes;

  // `lease` covers assured_bytes.
  Spool(SpoolFolder& folder, WorkerPool& pool, MemoryBudget::Lease lease)
      : lease_(std::move(lease)), folder_(folder), pool_(pool) {}

  [[nodiscard]] std::uint64_t size() const override { return in_memory_ + (file_ ? file_->size() : 0); }
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override;
  void write(std::uint64_t offset, ByteView bytes) override;
  void clear() override;

  // For the result of a job that has all its input, and so will soon end: it may use any memory that is free.
  void use_any_free_memory() { ceiling_ = Ceiling::needed; }

  // The two halves of appending, which may be on two threads. The first removes what it takes from `bytes`.
  void append_in_memory(ByteView& bytes);
  void append_to_file(ByteView bytes);

  // The same bytes in a form that holds no memory. Nothing may be written after this.
  [[nodiscard]] std::shared_ptr<const Source> on_disk() const;

  // These three are for sending the bytes to a client.
  [[nodiscard]] std::vector<Buffer> take_chunks() { return std::move(chunks_); }
  void release_memory() { lease_.release(); }
  [[nodiscard]] const std::shared_ptr<SpoolFile>& file() const { return file_; }

 private:
  bool add_chunk();

  MemoryBudget::Lease lease_;
  Ceiling ceiling_ = Ceiling::spare;
  SpoolFolder& folder_;
  WorkerPool& pool_;
  std::vector<Buffer> chunks_;
  std::uint64_t in_memory_ = 0;
  bool overflowed_ = false;
  std::shared_ptr<SpoolFile> file_;
};

}  // namespace lzwd
