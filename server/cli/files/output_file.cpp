#include "server/cli/files/output_file.hpp"

#include <sys/sysmacros.h>

namespace lzwd {

OutputFile::OutputFile(const Location& place, const FileAccess& access)
    : name_(place.path()), file_(std::in_place, place, access.creation_mode(place.path())), on_disk_(true) {}

OutputFile::OutputFile(Descriptor stream, std::string name) : name_(std::move(name)) {
  struct stat status{};
  if (!stream || fstat(stream.get(), &status) != 0) fail_to_write(name_);
  on_disk_ = S_ISREG(status.st_mode);
  const bool is_dev_null = S_ISCHR(status.st_mode) && status.st_rdev == makedev(1, 3);
  if (!is_dev_null) stream_ = std::move(stream);
}

void OutputFile::read(std::uint64_t offset, std::span<std::uint8_t> room) const {
  if (!file_) {
    std::ranges::fill(room, 0);
  } else if (!read_at(file_->descriptor(), offset, room)) {
    fail_call(name_ + " cannot be read back");
  }
}

void OutputFile::write(std::uint64_t offset, ByteView bytes) {
  size_ = std::max(size_, offset + bytes.size());
  if (discards()) return;
  const bool is_written = file_ ? write_at(file_->descriptor(), offset, bytes) : write_all(stream_.get(), bytes);
  if (!is_written) fail_to_write(name_);
}

void OutputFile::clear() {
  if (file_ && size_ != 0) {
    const bool is_emptied = ftruncate(file_->descriptor(), 0) == 0;
    if (!is_emptied) fail_to_write(name_);
  }
  size_ = 0;
}

void OutputFile::close_stream() {
  if (!stream_.close()) fail_to_write(name_);
}

}  // namespace lzwd
