#pragma once

#include "codec/files/core/rewriter.hpp"
#include "server/cli/files/commit.hpp"
#include "server/cli/files/file_access.hpp"

namespace lzwd {

// Where the bytes of one result go. Failures throw std::runtime_error.
class OutputFile final : public Store {
 public:
  // Counts the bytes, and keeps none.
  OutputFile() = default;
  // A new file, which has yet to be given its name.
  OutputFile(const Location& place, const FileAccess& access);
  // A pipe, a device or a file that the caller opened. It is written as it is, and only in order. `name` is for
  // messages.
  OutputFile(Descriptor stream, std::string name);

  [[nodiscard]] bool discards() const { return !is_stream() && !file_; }
  [[nodiscard]] bool is_stream() const { return static_cast<bool>(stream_); }
  [[nodiscard]] bool is_on_disk() const { return on_disk_; }
  [[nodiscard]] NewFile* new_file() { return file_ ? &*file_ : nullptr; }

  [[nodiscard]] std::uint64_t size() const override { return size_; }
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override;
  void write(std::uint64_t offset, ByteView bytes) override;
  void clear() override;

  // Throws if what was written to a stream did not arrive.
  void close_stream();

 private:
  std::string name_;
  std::optional<NewFile> file_;
  Descriptor stream_;
  bool on_disk_ = false;
  std::uint64_t size_ = 0;
};

}  // namespace lzwd
