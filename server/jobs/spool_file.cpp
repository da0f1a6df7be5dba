#include "server/jobs/spool_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <system_error>

#include "proto/reply/problem.hpp"

namespace lzwd {
namespace {

[[noreturn]] void fail(const std::string& cause) {
  throw Problem(Problem::spool_unavailable,
                "A result too large for memory needs the spool, and " + cause + ". Or use response=stream.");
}

[[noreturn]] void fail_with_errno() {
  fail("it cannot be written: " + std::generic_category().message(errno) + ". Check --spool-dir");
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

SpoolFile::SpoolFile(SpoolFolder& folder) : folder_(folder), descriptor_(open_unnamed(folder.path)) {}

SpoolFile::~SpoolFile() {
  close(descriptor_);
  folder_.in_use -= size_;
}

void SpoolFile::append(ByteView bytes) {
  size_ += bytes.size();
  if (folder_.in_use.fetch_add(bytes.size()) + bytes.size() > folder_.limit) {
    fail("it is at its limit of " + std::to_string(folder_.limit) + " bytes. Try later, or raise --spool-limit");
  }
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_with_errno();
    if (written > 0) bytes = bytes.subspan(static_cast<std::size_t>(written));
  }
}

}  // namespace lzwd
