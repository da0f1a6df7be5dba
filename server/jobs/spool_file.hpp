#pragma once

#include <atomic>
#include <string>

#include "codec/files/core/rewriter.hpp"
#include "server/jobs/worker_pool.hpp"

namespace lzwd {

struct SpoolFolder {
  std::string path;
  std::uint64_t limit;
  std::atomic<std::uint64_t> in_use = 0;
};

// A file with no name, so that nothing is left however the process ends. Every call may wait on the disk, closing
// included. A failure throws a 507 Problem, and leaves the size as it was.
class SpoolFile final : public Store {
 public:
  explicit SpoolFile(SpoolFolder& folder);
  ~SpoolFile() override;

  // Closing a large file takes long, so a worker of `pool` closes this one, whoever lets go of it last.
  [[nodiscard]] static std::shared_ptr<SpoolFile> make_shared(SpoolFolder& folder, WorkerPool& pool);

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
