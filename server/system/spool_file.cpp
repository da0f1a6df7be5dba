#include "server/system/spool_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <system_error>

#include "proto/common/problem.hpp"
#include "server/system/descriptor.hpp"

namespace lzwd {
namespace {

[[noreturn]] void fail(const Message& cause) {
  throw Problem(Problem::spool_unavailable, "Data too large for memory needs the spool, and " + cause + "." +
                                                service_text(" For all but whole files, response=stream needs none."));
}

[[noreturn]] void fail_with_errno() {
  fail("it cannot be written: " + std::generic_category().message(errno) + ". Check " + setting_term("spool_dir"));
}

int open_unnamed(const std::string& folder) {
  int descriptor = open(folder.c_str(), O_TMPFILE | O_RDWR | O_EXCL | O_CLOEXEC, 0600);
  if (descriptor < 0 && (errno == EOPNOTSUPP || errno == EISDIR)) {
    // This file system has no unnamed files, so the name lives for a moment.
    std::string name = folder + "/lzwd-XXXXXX";
    descriptor = mkostemp(name.data(), O_CLOEXEC);
    if (descriptor >= 0) unlink(name.c_str());
  }
  if (descriptor < 0) fail_with_errno();
  return descriptor;
}

}  // namespace

SpoolFile::SpoolFile(SpoolFolder& folder, std::uint64_t room_in_front)
    : folder_(folder), descriptor_(open_unnamed(folder.path)), start_(room_in_front) {}

SpoolFile::~SpoolFile() {
  close(descriptor_);
  folder_.in_use -= size_;
}

void SpoolFile::write(std::uint64_t offset, ByteView bytes) {
  put(start_ + offset, bytes, std::max(offset + bytes.size(), size_) - size_);
}

void SpoolFile::prepend(ByteView bytes) {
  assert(bytes.size() <= start_);
  put(start_ - bytes.size(), bytes, bytes.size());
  start_ -= bytes.size();
}

// `more` is the number of bytes by which the write makes the file longer.
void SpoolFile::put(std::uint64_t position, ByteView bytes, std::uint64_t more) {
  if (size_ + more > folder_.limit) {
    throw Problem(Problem::too_large,
                  "The data is larger than the whole spool, which has " + std::to_string(folder_.limit) +
                      " bytes. Send less, use response=stream, or raise " + setting_term("spool_limit") + ".");
  }
  const std::uint64_t of_others = folder_.in_use.fetch_add(more);
  if (more != 0 && of_others + more > folder_.limit) {
    folder_.in_use -= more;
    fail("it is at its limit of " + std::to_string(folder_.limit) + " bytes. Try later, or raise " +
         setting_term("spool_limit"));
  }
  const bool is_written = write_at(descriptor_, position, bytes);
  if (!is_written) {
    folder_.in_use -= more;
    fail_with_errno();
  }
  size_ += more;
}

void SpoolFile::clear() {
  if (ftruncate(descriptor_, 0) != 0) fail_with_errno();
  folder_.in_use -= std::exchange(size_, 0);
}

void SpoolFile::read(std::uint64_t offset, std::span<std::uint8_t> room) const {
  if (!read_at(descriptor_, start_ + offset, room)) fail_with_errno();
}

}  // namespace lzwd
