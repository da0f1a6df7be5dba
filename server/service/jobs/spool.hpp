#pragma once

#include <shared_mutex>

#include "server/service/workers/pipe.hpp"
#include "server/system/spool_file.hpp"

namespace lzwd {

// Closing a large file takes long, so a worker closes this one, whoever lets go of it last.
[[nodiscard]] std::shared_ptr<SpoolFile> make_spool_file(SpoolFolder& folder, Lane& workers,
                                                         std::uint64_t room_in_front = 0);

// Bytes held whole: in chunks while spare memory lasts, and the rest in a file. Any thread may use it.
class Spool final : public Store {
 public:
  // The part that never needs the disk, however busy the server is.
  static constexpr std::size_t assured_bytes = 2 * chunk_bytes;

  // `lease` covers assured_bytes.
  Spool(SpoolFolder& folder, Lane& pool, MemoryBudget::Lease lease)
      : lease_(std::move(lease)), folder_(folder), pool_(pool) {}

  [[nodiscard]] std::uint64_t size() const override;
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override;
  void write(std::uint64_t offset, ByteView bytes) override;
  void clear() override;

  // For the result of a job that has all its input, and so will soon end: it may use any memory that is free.
  void use_any_free_memory() { ceiling_ = Ceiling::needed; }

  // Appends as much as needs no disk, and removes that from `bytes`. Another thread may append() the rest.
  void append_in_memory(ByteView& bytes);

  // Moves to the file all that borrowed memory holds, and ends that loan. If the file cannot take it, it stays.
  void give_back();
  // Moves every chunk to the file, and frees all memory. Throws if the file cannot take them.
  void move_to_disk();
  [[nodiscard]] bool has_loan() const { return has_loan_; }

  // The rest is for sending the bytes to a client: the chunks, assured_bytes at a time, and then the file.
  [[nodiscard]] std::vector<Buffer> take_chunks();
  [[nodiscard]] bool has_chunks() const { return taken_ < chunks_.size(); }
  void release_memory() { lease_.release(); }
  [[nodiscard]] const std::shared_ptr<SpoolFile>& file() const { return file_; }

 private:
  // The caller of these four must hold mutex_.
  void fill_chunks(ByteView& bytes);
  bool add_chunk();
  void move_to_file(std::size_t kept_chunks);
  [[nodiscard]] std::shared_ptr<SpoolFile> file_or_new() const;

  mutable std::shared_mutex mutex_;
  MemoryBudget::Lease lease_;
  Ceiling ceiling_ = Ceiling::spare;
  SpoolFolder& folder_;
  Lane& pool_;
  std::vector<Buffer> chunks_;
  std::size_t taken_ = 0;
  std::uint64_t in_memory_ = 0;
  std::atomic<bool> has_loan_ = false;
  std::atomic<bool> overflowed_ = false;  // All further bytes go to the file.
  std::shared_ptr<SpoolFile> file_;
};

}  // namespace lzwd
