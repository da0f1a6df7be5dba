#include "server/commands/input_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "server/jobs/file_io.hpp"

namespace lzwd {
namespace {

[[noreturn]] void fail() {
  throw std::system_error(errno, std::generic_category(), "It cannot be read");
}

bool same_time(const timespec& a, const timespec& b) {
  return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

}  // namespace

InputFile::InputFile(const std::filesystem::path& path, std::atomic<std::uint64_t>& progress)
    : descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY)),
      progress_(progress) {
  if (descriptor_ < 0 || fstat(descriptor_, &status_) != 0) fail();
  // Files of /proc and /sys have contents, but no blocks and no true size.
  regular_ = S_ISREG(status_.st_mode) && status_.st_size > 0 && (status_.st_blocks > 0 || status_.st_size != 4096) &&
             lseek(descriptor_, 0, SEEK_CUR) == 0;
}

InputFile::~InputFile() {
  close(descriptor_);
}

bool InputFile::has_changed() const {
  struct stat now{};
  return regular_ &&
         (fstat(descriptor_, &now) != 0 || now.st_size != status_.st_size || !same_time(now.st_mtim, status_.st_mtim));
}

bool InputFile::is_untouched_at(const std::filesystem::path& path) const {
  struct stat now{};
  return stat(path.c_str(), &now) == 0 && now.st_dev == status_.st_dev && now.st_ino == status_.st_ino &&
         now.st_size == status_.st_size && same_time(now.st_mtim, status_.st_mtim) &&
         same_time(now.st_ctim, status_.st_ctim);
}

bool InputFile::read_more(Buffer& out, std::size_t size) {
  while (out.size() < size && read_some(out, size)) continue;
  return !ended_;
}

bool InputFile::read_some(Buffer& out, std::size_t size) {
  if (ended_ || out.size() >= size) return !ended_;
  const ssize_t count = ::read(descriptor_, out.prepare(size - out.size()), size - out.size());
  if (count < 0 && errno != EINTR) fail();
  ended_ = count == 0;
  const auto got = static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  out.commit(got);
  bytes_read_ += got;
  progress_ += got;
  return !ended_;
}

bool InputFile::can_read_at_once() const {
  pollfd state{descriptor_, POLLIN, 0};
  return regular_ || poll(&state, 1, 0) > 0;
}

void InputFile::read(std::uint64_t offset, std::span<std::uint8_t> room) const {
  if (!read_at(descriptor_, offset, room)) fail();
  progress_ += room.size();
}

}  // namespace lzwd
