#pragma once

#include <atomic>
#include <string>

#include "codec/files/core/rewriter.hpp"

namespace lzwd {

struct SpoolFolder {
  // Whether there is room for bytes that do not have to be spooled, such as an upload that waits. They may fill half.
  // Results, which have no other place, get all.
  [[nodiscard]] bool can_spare(std::size_t bytes) const { return in_use + bytes <= limit / 2; }

  std::string path;
  std::uint64_t limit;
  std::atomic<std::uint64_t> in_use = 0;
};

// A file with no name, so that nothing is left however the process ends. Every call may wait on the disk, closing
// included. A failure leaves the size as it was. It throws a 413 Problem if the file alone would pass the folder's
// limit, and otherwise a 507.
class SpoolFile final : public Store {
 public:
  // Up to `room_in_front` bytes can be prepended later. Until then they are a hole in the file.
  explicit SpoolFile(SpoolFolder& folder, std::uint64_t room_in_front = 0);
  ~SpoolFile() override;

  void prepend(ByteView bytes);
  void write(std::uint64_t offset, ByteView bytes) override;
  void clear() override;
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override;

  [[nodiscard]] std::uint64_t size() const override { return size_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::uint64_t start() const { return start_; }  // Where the bytes begin in that descriptor's file.

 private:
  void put(std::uint64_t position, ByteView bytes, std::uint64_t more);

  SpoolFolder& folder_;
  int descriptor_;
  std::uint64_t start_;
  std::uint64_t size_ = 0;
};

}  // namespace lzwd
