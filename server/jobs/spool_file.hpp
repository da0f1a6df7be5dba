#pragma once

#include <atomic>
#include <string>

#include "codec/core/bytes.hpp"

namespace lzwd {

struct SpoolFolder {
  std::string path;
  std::uint64_t limit;
  std::atomic<std::uint64_t> in_use = 0;
};

// A file with no name, so that nothing is left however the process ends. Every call may wait on the disk, closing
// included. A failure throws a 507 Problem.
class SpoolFile : NonCopyable {
 public:
  explicit SpoolFile(SpoolFolder& folder);
  ~SpoolFile();

  void append(ByteView bytes);

  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }

 private:
  SpoolFolder& folder_;
  int descriptor_;
  std::uint64_t size_ = 0;
};

}  // namespace lzwd
