#pragma once

#include <atomic>
#include <string>

#include "codec/files/core/rewriter.hpp"

namespace lzwd {

struct SpoolFolder {
  std::string path;
  std::uint64_t limit;
  std::atomic<std::uint64_t> in_use = 0;
};

// A file with no name, so that nothing is left however the process ends. Every call may wait on the disk, closing
// included. A failure throws a 507 Problem.
class SpoolFile final : public Store {
 public:
  explicit SpoolFile(SpoolFolder& folder);
  ~SpoolFile() override;

  void append(ByteView bytes) { write(size_, bytes); }
  void write(std::uint64_t offset, ByteView bytes) override;
  void clear() override;
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override;

  [[nodiscard]] std::uint64_t size() const override { return size_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }

 private:
  SpoolFolder& folder_;
  int descriptor_;
  std::uint64_t size_ = 0;
};

}  // namespace lzwd
