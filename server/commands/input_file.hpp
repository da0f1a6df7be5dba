#pragma once

#include <sys/stat.h>

#include <atomic>
#include <filesystem>

#include "codec/files/core/rewriter.hpp"
#include "server/commands/file_access.hpp"

namespace lzwd {

// A file or standard input. As a Source it must be regular. Failures throw std::system_error.
class InputFile final : public Source {
 public:
  // "-" is standard input. Each byte that is read adds to `progress`.
  InputFile(const std::filesystem::path& path, std::atomic<std::uint64_t>& progress);
  ~InputFile() override;

  // Whether it is a regular file with a size, read from its start.
  [[nodiscard]] bool is_regular() const { return regular_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] FileAccess access() const {
    return S_ISREG(status_.st_mode) ? FileAccess(descriptor_, status_) : FileAccess();
  }

  // Whether its contents were written to since it was opened.
  [[nodiscard]] bool has_changed() const;

  // Whether `path` still leads to this file, and nothing about the file has changed, its rights included.
  [[nodiscard]] bool is_untouched_at(const std::filesystem::path& path) const;

  // Appends until `out` holds `size` bytes. False at the end of the file.
  bool read_more(Buffer& out, std::size_t size);
  // The same, but it reads only once, and so takes what a pipe holds without waiting for more.
  bool read_some(Buffer& out, std::size_t size);
  [[nodiscard]] bool can_read_at_once() const;
  [[nodiscard]] std::uint64_t bytes_read() const { return bytes_read_; }

  [[nodiscard]] std::uint64_t size() const override { return static_cast<std::uint64_t>(status_.st_size); }
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override;

 private:
  int descriptor_;
  struct stat status_{};
  bool regular_;
  bool ended_ = false;
  std::uint64_t bytes_read_ = 0;
  std::atomic<std::uint64_t>& progress_;
};

}  // namespace lzwd
