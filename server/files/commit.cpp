#include "server/files/commit.hpp"

#include <fcntl.h>

#include <csignal>
#include <mutex>
#include <set>

#include "server/files/file_access.hpp"
#include "server/files/paths.hpp"
#include "server/files/stop_signals.hpp"
#include "server/files/temporary_name.hpp"

namespace lzwd {
namespace {

// The results that have a temporary name. They change only under a StopDeferral, so a signal handler can read them. The
// set is never destroyed, since a signal may come during the exit.
std::set<std::string>* const unnamed_results = new std::set<std::string>;
std::mutex unnamed_results_mutex;

bool is_vacant(const std::string& path) {
  struct stat status{};
  return lstat(path.c_str(), &status) != 0 && errno == ENOENT;
}

// Whether errno says that the file system, the kernel or a container's filter lacks the call.
bool is_unsupported() {
  return errno == EINVAL || errno == ENOSYS || errno == EOPNOTSUPP || errno == EPERM;
}

// Renames a file that has a temporary name, unless `to` is taken. Sets errno if it fails.
bool move_to_vacant(const std::string& from, const std::string& to) {
  if (renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0) return true;
  if (!is_unsupported()) return false;
  if (link(from.c_str(), to.c_str()) == 0) {
    unlink(from.c_str());  // If this fails, the file only has a name too many.
    return true;
  }
  if (!is_unsupported()) return false;
  // With neither call, a program that creates `to` between these two loses its file.
  if (is_vacant(to)) return rename(from.c_str(), to.c_str()) == 0;
  errno = EEXIST;
  return false;
}

// Moves a file to the fresh name `aside`. Sets errno if it fails.
bool move_aside(const std::string& path, const std::string& aside) {
  if (rename(path.c_str(), aside.c_str()) == 0) return true;
  // A server can do the rename and still report a failure, if its first answer was lost.
  const int error = errno;
  struct stat status{};
  const bool moved = lstat(aside.c_str(), &status) == 0;
  errno = error;
  return moved;
}

[[noreturn]] void fail_and_say_where(const std::string& cause, const std::string& path, const std::string& aside) {
  throw std::runtime_error(cause + (cause.ends_with('.') ? " " : ". ") + "The file that was " + path + " is now " +
                           aside + ".");
}

[[noreturn]] void put_back_and_fail(const std::string& cause, const std::string& path, const std::string& aside) {
  if (!move_to_vacant(aside, path)) fail_and_say_where(cause, path, aside);
  throw std::runtime_error(cause);
}

void check_in_place(const VerifiedResult& result) {
  if (!result.content.content_is_at(result.path))
    throw std::runtime_error("Its result was changed, replaced or removed meanwhile.");
}

bool is_running(int process) {
  return process != getpid() && (kill(process, 0) == 0 || errno == EPERM);
}

}  // namespace

void fail_as_changed() {
  throw std::runtime_error("It was changed, replaced or removed meanwhile, so it is left alone.");
}

void fail_as_existing(const std::string& path) {
  throw std::runtime_error(path + " exists. Use -f to replace it.");
}

void clean_up_on_stop_signals() {
  on_stop_signal([] {
    for (const std::string& name : *unnamed_results) unlink(name.c_str());
  });
}

NewFile::NewFile(std::string path) : path_(std::move(path)) {
  static const bool can_link_descriptors = access("/proc/self/fd", X_OK) == 0;
  if (can_link_descriptors) file_ = Descriptor(open(folder_of(path_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
  if (file_) return;
  const StopDeferral deferral;
  std::string name = partial_name(path_);
  file_ = Descriptor(open(name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0600));
  if (!file_) fail_to_write(path_);
  set_temporary_name(std::move(name));
}

NewFile::~NewFile() {
  file_ = Descriptor();  // NFS would keep an open file under yet another name.
  if (temporary_.empty()) return;
  const StopDeferral deferral;
  unlink(temporary_.c_str());
  set_temporary_name({});
}

void NewFile::set_temporary_name(std::string name) {
  if (name == temporary_) return;
  const std::lock_guard lock(unnamed_results_mutex);
  unnamed_results->erase(temporary_);
  temporary_ = std::move(name);
  if (!temporary_.empty()) unnamed_results->insert(temporary_);
}

void NewFile::seal(bool sync) {
  if ((sync && fsync(file_.get()) != 0) || fstat(file_.get(), &sealed_) != 0) fail_to_write(path_);
  // SMB renames no open file, but a nameless one lasts only while it is open.
  if (temporary_.empty() ? !writes_arrived(file_.get()) : !file_.close()) fail_to_write(path_);
}

// Gives the file a name that is vacant. Sets errno if it fails.
bool NewFile::move_to(const std::string& name) {
  const std::string link_to_file = "/proc/self/fd/" + std::to_string(file_.get());
  if (file_ ? linkat(AT_FDCWD, link_to_file.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0
            : !move_to_vacant(temporary_, name))
    return false;
  file_ = Descriptor();
  set_temporary_name(name == path_ ? "" : name);
  return true;
}

void NewFile::take_name() {
  const StopDeferral deferral;
  if (move_to(path_)) return;
  if (errno == EEXIST) fail_as_existing(path_);
  fail_to_write(path_);
}

// Puts the result at its path, and returns the name that the file which was there now has. That is empty if a failed
// call has destroyed it.
std::string NewFile::swap_in(std::uint64_t pair) {
  // An exchange leaves the old file under this name, which therefore must not say that it is partial.
  std::string staged = aside_name(path_, pair);
  if (!move_to(staged)) fail_to_write(path_);
  if (renameat2(AT_FDCWD, staged.c_str(), AT_FDCWD, path_.c_str(), RENAME_EXCHANGE) == 0) {
    set_temporary_name({});
    return staged;
  }
  if (errno != ENOENT && !is_unsupported()) {
    // The failed call may have removed the old file, and then the result is the only copy.
    if (move_to(path_)) return {};
    if (const int error = errno; error != EEXIST) {
      set_temporary_name({});
      throw std::runtime_error(path_ + " cannot be written: " + why_not_written(error) + ". The result is " + staged);
    }
  }
  std::string aside = aside_name(path_, pair);
  if (!move_aside(path_, aside)) {
    if (errno == ENOENT) fail_as_changed();
    fail_call(path_ + " cannot be replaced");
  }
  if (!move_to(path_)) put_back_and_fail(path_ + " cannot be written: " + why_not_written(errno), path_, aside);
  return aside;
}

// Undoes swap_in(), and throws `cause`. The result is withdrawn as carefully as any file, since another program may
// have saved over it.
void NewFile::swap_back(const std::string& aside, const Snapshot& own, const std::string& cause) {
  const auto is_own = [&own](const std::string& path) {
    try {
      return own.has_content() ? own.content_is_at(path) : own.describes(path);
    } catch (const std::system_error&) {
      return false;
    }
  };
  const std::string withdrawn = aside_name(path_);
  if (is_own(path_) && move_aside(path_, withdrawn)) {
    if (is_own(withdrawn)) {
      set_temporary_name(withdrawn);
    } else if (!move_to_vacant(withdrawn, path_)) {
      fail_and_say_where(cause + " Its newest version is " + withdrawn, path_, aside);
    }
  }
  put_back_and_fail(cause, path_, aside);
}

void NewFile::replace(const Snapshot& old, const VerifiedResult* result) {
  const Snapshot own = result != nullptr ? result->content : Snapshot(sealed_);
  const StopDeferral deferral;
  const std::string aside = swap_in(old.digest() + own.digest());
  if (aside.empty()) return;
  try {
    if (result != nullptr) {
      result->sync_folders();
      check_in_place(*result);
    }
    if (!old.describes(aside)) {
      if (result != nullptr) fail_as_changed();
      throw std::runtime_error(path_ + " was changed meanwhile, so it is not replaced.");
    }
    if (unlink(aside.c_str()) != 0 && errno != ENOENT) fail_call(path_ + " cannot be replaced");
  } catch (const std::exception& failure) {
    // If the old file has gone despite the failure, the result is the only copy, and stays.
    if (is_vacant(aside)) throw;
    swap_back(aside, own, failure.what());
  }
}

void remove_input(const std::string& path, const Snapshot& input, const VerifiedResult& result) {
  const std::string refusal = "Its result is written, but it cannot be removed";
  result.sync_folders();
  const StopDeferral deferral;
  const std::string aside = aside_name(path);
  if (!move_aside(path, aside)) fail_call(refusal);
  try {
    // Of two runs that would each remove the other's result, at least one now misses its own.
    check_in_place(result);
    if (!input.describes(aside)) fail_as_changed();
    if (unlink(aside.c_str()) != 0) fail_call(refusal);
  } catch (const std::exception& failure) {
    if (is_vacant(aside)) throw;
    put_back_and_fail(failure.what(), path, aside);
  }
}

bool tidy_leftover(const std::string& path) try {
  const std::optional<TemporaryName> name = TemporaryName::parse(path);
  if (!name || is_running(name->process)) return false;
  const StopDeferral deferral;
  if (name->is_partial) return unlink(path.c_str()) == 0;
  if (name->home.empty()) return false;
  if (move_to_vacant(path, name->home)) return true;
  const std::optional<Snapshot> left = Snapshot::content_at(path);
  const std::optional<Snapshot> home = Snapshot::content_at(name->home);
  if (!left || !home) return false;
  const bool is_pair = left->digest() + home->digest() == name->pair ||
                       Snapshot(left->status()).digest() + Snapshot(home->status()).digest() == name->pair;
  if (!is_pair && !left->has_content_of(*home)) return false;
  const Descriptor kept(open(name->home.c_str(), O_RDONLY | O_CLOEXEC));
  return kept && syncfs(kept.get()) == 0 && unlink(path.c_str()) == 0;
} catch (const std::system_error&) {
  return false;
}

}  // namespace lzwd
