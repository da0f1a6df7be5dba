#include "server/commands/output_file.hpp"

#include <fcntl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <mutex>
#include <random>
#include <set>
#include <thread>

#include "server/commands/file_access.hpp"
#include "server/jobs/file_io.hpp"

namespace lzwd {
namespace {

namespace fs = std::filesystem;

constexpr std::array stop_signals{SIGINT, SIGTERM, SIGHUP};

// The hidden files, for the signal handler to remove. The set is never destroyed, since a signal may come during the
// exit.
std::set<fs::path>* const hidden_names = new std::set<fs::path>;
std::atomic_flag hidden_names_busy;

// Guards hidden_names. It blocks the stop signals in its own thread, so their handler can always wait for it.
class HiddenNamesLock : NonCopyable {
 public:
  HiddenNamesLock() {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int number : stop_signals) sigaddset(&signals, number);
    pthread_sigmask(SIG_BLOCK, &signals, &before_);
    while (hidden_names_busy.test_and_set()) sched_yield();
  }
  ~HiddenNamesLock() {
    hidden_names_busy.clear();
    pthread_sigmask(SIG_SETMASK, &before_, nullptr);
  }

 private:
  sigset_t before_{};
};

void remove_hidden_files_and_stop(int number) {
  const HiddenNamesLock lock;
  for (const fs::path& path : *hidden_names) unlink(path.c_str());
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  std::ignore = std::signal(number, SIG_DFL);
  pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  std::ignore = raise(number);
  std::_Exit(128 + number);  // In a container it is process 1, which no default action ends.
}

// The results of this call, by inode, because two paths can name one file: through a link, or by letter case.
std::mutex results_mutex;
std::set<std::pair<dev_t, ino_t>> results;

[[noreturn]] void refuse_to_replace(const fs::path& path) {
  throw std::runtime_error(path.string() + " exists. Use -f to replace it.");
}

}  // namespace

void OutputFile::clean_up_on_signals() {
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);
  for (const int number : stop_signals) {
    struct sigaction action{};
    if (sigaction(number, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) continue;
    action.sa_handler = remove_hidden_files_and_stop;
    sigaction(number, &action, nullptr);
  }
}

OutputFile::OutputFile(fs::path path, const Command& command)
    : path_(std::move(path)), replace_(command.force || command.in_place) {
  std::error_code ignored;
  stream_ = path_.empty() || (path_ == command.output && fs::is_other(path_, ignored));
  if (stream_) {
    if (fs::is_block_file(path_, ignored) && !replace_) refuse_to_replace(path_);
    descriptor_ = path_.empty() ? dup(command.descriptor) : open(path_.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
    if (descriptor_ < 0) fail();
    return;
  }
  check_replaceable();
  static const bool can_link = access("/proc/self/fd", X_OK) == 0;
  if (can_link) descriptor_ = open(folder().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (descriptor_ >= 0) return;
  const HiddenNamesLock lock;
  const fs::path name = hidden_name();
  descriptor_ = open(name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
  if (descriptor_ < 0) fail();
  hidden_names->insert(hidden_ = name);
}

OutputFile::~OutputFile() {
  close(descriptor_);
  if (hidden_.empty()) return;
  const HiddenNamesLock lock;
  unlink(hidden_.c_str());
  hidden_names->erase(hidden_);
}

bool OutputFile::discards() const {
  struct stat status{};
  return stream_ && fstat(descriptor_, &status) == 0 && S_ISCHR(status.st_mode) && status.st_rdev == makedev(1, 3);
}

bool OutputFile::is_regular() const {
  struct stat status{};
  return fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
}

fs::path OutputFile::hidden_name() const {
  return folder() / (".lzwd-" + std::to_string(getpid()) + "-" + std::to_string(std::random_device()()));
}

void OutputFile::read(std::uint64_t offset, std::span<std::uint8_t> room) const {
  if (!read_at(descriptor_, offset, room)) fail();
}

void OutputFile::write(std::uint64_t offset, ByteView bytes) {
  size_ = std::max(size_, offset + bytes.size());
  if (!stream_ && !write_at(descriptor_, offset, bytes)) fail();
  while (stream_ && !bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail();
    if (count > 0) take_front(bytes, static_cast<std::size_t>(count));
  }
}

void OutputFile::clear() {
  if (std::exchange(size_, 0) != 0 && ftruncate(descriptor_, 0) != 0) fail();
}

void OutputFile::commit(bool sync, const std::function<void()>& last_check) {
  if (stream_) return;
  // A network file system reports a full disk only when a descriptor is closed.
  if ((sync && fsync(descriptor_) != 0) || close(dup(descriptor_)) != 0) fail();
  if (struct stat status{}; fstat(descriptor_, &status) == 0) {
    const std::lock_guard lock(results_mutex);
    results.emplace(status.st_dev, status.st_ino);
  }
  take_name(last_check);
  if (const int parent = sync ? open(folder().c_str(), O_RDONLY | O_CLOEXEC) : -1; parent >= 0) {
    fsync(parent);
    close(parent);
  }
}

void OutputFile::check_replaceable() const {
  struct stat status{};
  if (lstat(path_.c_str(), &status) != 0) return;
  if (const std::lock_guard lock(results_mutex); results.contains({status.st_dev, status.st_ino}))
    throw std::runtime_error("Its result would replace " + path_.string() + ", which another file gives.");
  if (!replace_) refuse_to_replace(path_);
}

void OutputFile::take_name(const std::function<void()>& last_check) {
  const auto link_as = [this](const fs::path& name) {
    return linkat(AT_FDCWD, ("/proc/self/fd/" + std::to_string(descriptor_)).c_str(), AT_FDCWD, name.c_str(),
                  AT_SYMLINK_FOLLOW) == 0;
  };
  if (hidden_.empty() && !last_check && link_as(path_)) return;
  const HiddenNamesLock lock;
  if (hidden_.empty()) {
    const fs::path name = hidden_name();
    if (!link_as(name)) fail();
    hidden_names->insert(hidden_ = name);
  }
  if (!replace_ && renameat2(AT_FDCWD, hidden_.c_str(), AT_FDCWD, path_.c_str(), RENAME_NOREPLACE) == 0) return;
  check_replaceable();
  if (last_check) last_check();
  if (rename(hidden_.c_str(), path_.c_str()) != 0) fail();
}

void OutputFile::fail() const {
  const std::string cause = why_not_written(errno);
  throw std::runtime_error((path_.empty() ? "The output" : path_.string()) + " cannot be written: " + cause);
}

}  // namespace lzwd
