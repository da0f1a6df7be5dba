#include "server/cli/files/commit.hpp"

#include "server/cli/files/file_access.hpp"
#include "server/cli/files/stop_signals.hpp"

namespace lzwd {
namespace {

// Whether errno says that the file system, the kernel or a container's filter lacks the call.
bool is_unsupported() {
  return errno == EINVAL || errno == ENOSYS || errno == EOPNOTSUPP || errno == EPERM;
}

bool rename_with(unsigned flags, const Location& from, const Location& to) {
  if (flags == 0) return renameat(from.base(), from.name(), to.base(), to.name()) == 0;
  return renameat2(from.base(), from.name(), to.base(), to.name(), flags) == 0;
}

bool remove_name(const Location& file) {
  return unlinkat(file.base(), file.name(), 0) == 0;
}

// Renames a file that has a temporary name, unless `to` is taken. Sets errno if it fails.
bool move_to_vacant(const Location& from, const Location& to) {
  const bool is_renamed = rename_with(RENAME_NOREPLACE, from, to);
  if (is_renamed || !is_unsupported()) return is_renamed;
  const bool is_linked = linkat(from.base(), from.name(), to.base(), to.name(), 0) == 0;
  if (is_linked) {
    remove_name(from);  // If the removal fails, the file keeps both names, and nothing is lost.
    return true;
  }
  // A file system with no hard links may give any error, as rclone's gives EIO. With neither call, a program that
  // creates `to` between the next two loses its file.
  if (errno != EEXIST && to.is_vacant()) return rename_with(0, from, to);
  errno = EEXIST;
  return false;
}

// Gives a file that was opened with O_TMPFILE its first name. Sets errno if it fails.
bool link_nameless(const Descriptor& file, const Location& to) {
  const std::string link_to_file = "/proc/self/fd/" + std::to_string(file.get());
  return linkat(AT_FDCWD, link_to_file.c_str(), to.base(), to.name(), AT_SYMLINK_FOLLOW) == 0;
}

// Moves a file to the fresh name `aside`. Sets errno if it fails.
bool move_aside(const Location& place, const Location& aside) {
  const bool is_renamed = rename_with(0, place, aside);
  if (is_renamed) return true;
  // A server can do the rename and still report a failure, if its first answer was lost.
  const int error = errno;
  struct stat status{};
  const bool moved = aside.get_status(status);
  errno = error;
  return moved;
}

std::string and_then(const std::string& cause, const std::string& sentence) {
  if (sentence.empty()) return cause;
  return cause + (cause.ends_with('.') ? " " : ". ") + sentence;
}

std::string where_it_is(const Location& place, const Location& aside) {
  return aside.is_vacant() ? "" : "The file that was " + place.path() + " is now " + aside.path() + ".";
}

std::string not_written(const Location& place, int error) {
  return place.path() + " cannot be written: " + why_not_written(error);
}

void check_in_place(const Snapshot& content, const Location& place) {
  if (!content.content_is_at(place)) throw std::runtime_error("Its result was changed, replaced or removed meanwhile.");
}

}  // namespace

void fail_as_changed() {
  throw std::runtime_error("It was changed, replaced or removed meanwhile, so it is left alone.");
}

void fail_as_existing(const std::string& path) {
  throw std::runtime_error(path + " exists. Use -f to replace it.");
}

NewFile::NewFile(Location place, mode_t mode) : place_(std::move(place)) {
  static const bool can_link_descriptors = access("/proc/self/fd", X_OK) == 0;
  if (can_link_descriptors) file_ = place_.open_folder(O_TMPFILE | O_RDWR, mode);
  if (file_) return;
  const StopDeferral deferral;
  temporary_ = claim_.emplace(place_).partial();
  file_ = temporary_->open(O_CREAT | O_EXCL | O_RDWR, mode);
  if (!file_) fail_to_write(place_.path());
}

void NewFile::seal(bool sync) {
  if (sync) {
    const bool is_synced = sync_file(file_);
    if (!is_synced) fail_to_write(place_.path());
  }
  if (fstat(file_.get(), &sealed_) != 0) fail_to_write(place_.path());
  // SMB renames no open file, but a nameless one lasts only while it is open.
  const bool arrived = temporary_ ? file_.close() : writes_arrived(file_.get());
  if (!arrived) fail_to_write(place_.path());
}

// Gives the file a name that is vacant. Sets errno if it fails.
bool NewFile::move_to(const Location& target) {
  const bool is_moved = temporary_ ? move_to_vacant(*temporary_, target) : link_nameless(file_, target);
  if (!is_moved) return false;
  file_ = Descriptor();
  temporary_ = target.path() == place_.path() ? std::nullopt : std::optional(target);
  return true;
}

void NewFile::take_name() {
  const StopDeferral deferral;
  const bool is_named = move_to(place_);
  if (!is_named && errno == EEXIST) fail_as_existing(place_.path());
  if (!is_named) fail_to_write(place_.path());
  claim_.reset();
}

void NewFile::replace(const Snapshot& old, const SyncFolders& sync_folders, const std::optional<Snapshot>& verified) {
  const StopDeferral deferral;
  if (!claim_) claim_.emplace(place_);
  try {
    swap_and_check(old, sync_folders, verified);
  } catch (const std::exception&) {
    if (temporary_) remove_name(*temporary_);
    claim_.reset();
    throw;
  }
  claim_.reset();
}

// If this throws, temporary_ is set only if the old file has its name, so that the result can go.
void NewFile::swap_and_check(const Snapshot& old, const SyncFolders& sync_folders,
                             const std::optional<Snapshot>& verified) {
  const Snapshot sealed(sealed_);
  const Snapshot& own = verified ? *verified : sealed;
  const std::uint64_t pair = old.digest() + own.digest();
  const std::optional<Location> aside = swap_in(pair);
  if (!aside) return;
  try {
    sync_folders();
    if (verified) check_in_place(*verified, place_);
    if (!old.describes(*aside)) {
      if (verified) fail_as_changed();
      throw std::runtime_error(place_.path() + " was changed meanwhile, so it is not replaced.");
    }
    const bool is_removed = remove_name(*aside);
    if (!is_removed && errno != ENOENT) fail_call(place_.path() + " cannot be replaced");
    claim_->note_removed(*aside);
  } catch (const std::exception& failure) {
    // If the old file has gone despite the failure, the result is the only copy, and stays.
    if (aside->is_vacant()) throw;
    const std::string note = withdraw(own, pair);
    restore_and_fail(*aside, and_then(failure.what(), note));
  }
}

// Puts the result in its place, and returns the name that the file which was there now has. That is empty if a failed
// call has destroyed it.
std::optional<Location> NewFile::swap_in(std::uint64_t pair) {
  // An exchange leaves the old file under this name, which therefore must not say that it is partial.
  Location staged = claim_->new_aside(pair);
  const bool is_staged = move_to(staged);
  if (!is_staged) fail_to_write(place_.path());
  const bool is_exchanged = rename_with(RENAME_EXCHANGE, staged, place_);
  if (is_exchanged) {
    temporary_.reset();
    return staged;
  }
  if (errno != ENOENT && !is_unsupported()) {
    // The failed call may have removed the old file, and then the result is the only copy.
    const bool was_vacant = move_to(place_);
    if (was_vacant) return std::nullopt;
    if (const int error = errno; error != EEXIST) {
      temporary_.reset();
      throw std::runtime_error(not_written(place_, error) + ". The result is " + staged.path());
    }
  }
  Location aside = claim_->new_aside(pair);
  const bool is_aside = move_aside(place_, aside);
  if (!is_aside && errno == ENOENT) fail_as_changed();
  if (!is_aside) fail_call(place_.path() + " cannot be replaced");
  const bool is_in_place = move_to(place_);
  if (!is_in_place) restore_and_fail(aside, not_written(place_, errno));
  return aside;
}

// Takes the result out of its place again, as carefully as any file, since another program may have saved over it.
// Returns a sentence if such a save is left under another name.
std::string NewFile::withdraw(const Snapshot& own, std::uint64_t pair) {
  const auto is_own = [&own](const Location& file) {
    try {
      return own.has_content() ? own.content_is_at(file) : own.describes(file);
    } catch (const std::system_error&) {
      return false;
    }
  };
  if (!is_own(place_)) return {};
  const Location withdrawn = claim_->new_aside(pair);
  const bool is_withdrawn = move_aside(place_, withdrawn);
  if (!is_withdrawn) return {};
  if (is_own(withdrawn)) {
    temporary_ = withdrawn;
    return {};
  }
  const bool is_back = move_to_vacant(withdrawn, place_);
  return is_back ? "" : "Its newest version is " + withdrawn.path() + ".";
}

// The result may go only once the old file is back. Failing that it takes the name itself, or else stays where it is.
void NewFile::restore_and_fail(const Location& aside, const std::string& cause) {
  const bool is_back = move_to_vacant(aside, place_);
  if (is_back) throw std::runtime_error(cause);
  std::string message = and_then(cause, where_it_is(place_, aside));
  if (temporary_) std::ignore = move_to(place_);
  if (temporary_) message = and_then(message, "The result is " + temporary_->path() + ".");
  temporary_.reset();
  throw std::runtime_error(message);
}

void remove_input(const Location& place, const Snapshot& input, const VerifiedResult& result,
                  const SyncFolders& sync_folders) {
  const std::string refusal = "Its result is written, but it cannot be removed";
  sync_folders();
  const StopDeferral deferral;
  std::optional<Claim> claim;
  try {
    claim.emplace(place);
  } catch (const std::runtime_error& failure) {
    throw std::runtime_error(and_then(refusal, failure.what()));
  }
  const Location aside = claim->new_aside(0);
  const bool is_aside = move_aside(place, aside);
  if (!is_aside) fail_call(refusal);
  try {
    // Of two runs that would each remove the other's result, at least one now misses its own.
    check_in_place(result.content, result.place);
    if (!input.describes(aside)) fail_as_changed();
    const bool is_removed = remove_name(aside);
    if (!is_removed) fail_call(refusal);
    claim->note_removed(aside);
  } catch (const std::exception& failure) {
    const bool is_back = move_to_vacant(aside, place);
    if (is_back) throw;
    throw std::runtime_error(and_then(failure.what(), where_it_is(place, aside)));
  }
}

bool put_back(const Location& aside, const Location& home) {
  const StopDeferral deferral;
  return move_to_vacant(aside, home);
}

void remove_scratch(const Location& file) {
  remove_name(file);
}

void remove_if_redundant(const Location& aside, const Location& home, std::uint64_t pair) {
  const std::optional<Snapshot> left = Snapshot::content_at(aside);
  const std::optional<Snapshot> kept = Snapshot::content_at(home);
  if (!left || !kept) return;
  // -f does not read the file that it replaces, so its digests are of the size and the time.
  const std::uint64_t sum_by_status = Snapshot(left->status()).digest() + Snapshot(kept->status()).digest();
  const bool is_pair = left->digest() + kept->digest() == pair || sum_by_status == pair;
  if (!is_pair && !left->has_content_of(*kept)) return;
  const bool is_synced = sync_file_system(home.open(O_RDONLY | O_NONBLOCK));
  if (is_synced) remove_name(aside);
}

}  // namespace lzwd
