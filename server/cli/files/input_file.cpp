#include "server/cli/files/input_file.hpp"

#include <fcntl.h>
#include <poll.h>

namespace lzwd {
namespace {

[[noreturn]] void fail_to_read() {
  fail_call("It cannot be read");
}

Descriptor open_input(const Location& place) {
  if (place.path() == "-") return Descriptor(dup(STDIN_FILENO));
  // What was listed as a regular file may have become a link since, or a pipe that has no writer.
  return place.open(place.was_listed() ? O_RDONLY | O_NOFOLLOW | O_NONBLOCK : O_RDONLY);
}

}  // namespace

InputFile::InputFile(const Location& place, std::atomic<std::uint64_t>& progress)
    : file_(open_input(place)), progress_(progress) {
  if (!file_ || fstat(file_.get(), &status_) != 0) fail_to_read();
  if (place.was_listed() && !S_ISREG(status_.st_mode)) throw std::runtime_error("It is no longer a regular file.");
  // Files of /proc and /sys have contents, but no blocks and no true size.
  const bool has_true_size = status_.st_size > 0 && (status_.st_blocks > 0 || status_.st_size != 4096);
  const bool is_at_start = place.path() != "-" || lseek(file_.get(), 0, SEEK_CUR) == 0;
  regular_ = S_ISREG(status_.st_mode) && has_true_size && is_at_start;
}

Snapshot InputFile::take_snapshot() {
  Snapshot snapshot = Snapshot::content_of(file_.get());
  // A change of rights up to now is part of the snapshot, and so would go unnoticed if the result got the earlier ones.
  const timespec last_read = status_.st_atim;
  status_ = snapshot.status();
  status_.st_atim = last_read;
  return snapshot;
}

void InputFile::check_unchanged() const {
  if (!regular_) return;
  struct stat now{};
  if (fstat(file_.get(), &now) != 0) fail_to_read();
  if (now.st_size != status_.st_size || now.st_mtim != status_.st_mtim)
    throw std::runtime_error("It changed while it was read.");
}

void InputFile::read_some(Buffer& out, std::size_t size) {
  if (ended_ || out.size() >= size) return;
  const ssize_t count = ::read(file_.get(), out.prepare(size - out.size()), size - out.size());
  if (count < 0 && !wait_to_repeat(file_.get(), POLLIN)) fail_to_read();
  last_read_ = std::chrono::steady_clock::now();
  ended_ = count == 0;
  const auto got = static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  out.commit(got);
  bytes_read_ += got;
  progress_ += got;
}

bool InputFile::is_flowing() const {
  if (regular_) return true;
  constexpr std::chrono::milliseconds moment{2};
  const bool has_just_read = std::chrono::steady_clock::now() - last_read_ < moment;
  pollfd state{file_.get(), POLLIN, 0};
  return poll(&state, 1, has_just_read ? static_cast<int>(moment.count()) : 0) > 0;
}

void InputFile::read(std::uint64_t offset, std::span<std::uint8_t> room) const {
  if (!read_at(file_.get(), offset, room)) fail_to_read();
  progress_ += room.size();
}

}  // namespace lzwd
