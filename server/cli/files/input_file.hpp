#pragma once

#include <atomic>
#include <chrono>

#include "codec/files/core/rewriter.hpp"
#include "server/cli/files/file_access.hpp"
#include "server/cli/files/snapshot.hpp"
#include "server/system/descriptor.hpp"

namespace lzwd {

// A file or standard input. As a Source it must be regular. Failures throw std::system_error.
class InputFile final : public Source {
 public:
  // "-" is standard input. Each byte that is read adds to `progress`.
  InputFile(const Location& place, std::atomic<std::uint64_t>& progress);

  // Whether it is a regular file with a size, read from its start.
  [[nodiscard]] bool is_regular() const { return regular_; }
  [[nodiscard]] int descriptor() const { return file_.get(); }
  [[nodiscard]] const struct stat& status() const { return status_; }  // As it was before it was read.
  [[nodiscard]] FileAccess access() const {
    return S_ISREG(status_.st_mode) ? FileAccess(file_.get(), status_) : FileAccess();
  }

  // Reads all of it. Call it before any other read, since it also brings status() up to date.
  [[nodiscard]] Snapshot take_snapshot();

  // Throws if its contents were written to since it was opened.
  void check_unchanged() const;

  // Reads once, and so takes what a pipe holds without waiting for more. `out` then holds at most `size` bytes.
  void read_some(Buffer& out, std::size_t size);
  // Whether more input is there, or comes within a moment of the last read, as it does from a writer that has not
  // paused.
  [[nodiscard]] bool is_flowing() const;
  [[nodiscard]] bool has_ended() const { return ended_; }
  [[nodiscard]] std::uint64_t bytes_read() const { return bytes_read_; }

  [[nodiscard]] std::uint64_t size() const override { return static_cast<std::uint64_t>(status_.st_size); }
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override;

  void close() { file_ = Descriptor(); }

 private:
  Descriptor file_;
  struct stat status_{};
  bool regular_;
  bool ended_ = false;
  std::chrono::steady_clock::time_point last_read_;
  std::uint64_t bytes_read_ = 0;
  std::atomic<std::uint64_t>& progress_;
};

}  // namespace lzwd
