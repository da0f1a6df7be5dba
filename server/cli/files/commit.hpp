// The one place where a command names a result, replaces a file or removes one. It keeps four invariants:
//
// 1. At every instant, and after any call fails, the data exists whole under some name. If that is not the expected
//    name, the message says which it is.
// 2. It destroys only the very file that was read, unchanged, and only when the result is verified, synced with its
//    folders, and still in place.
// 3. It returns only when the file system has confirmed the writes. Every failure throws.
// 4. What a killed run leaves, leftovers.hpp turns back into a state from which a second run ends as one would have.
//
// So nothing is destroyed under a name that others use. A file is first moved to a name that only this run knows,
// where no other program can replace it. It is checked there, and then either removed or put back. Nor is anything
// renamed onto a name that is taken, since Linux's SMB client may then remove the target and still fail.
#pragma once

#include <functional>

#include "server/cli/files/claim.hpp"
#include "server/cli/files/snapshot.hpp"

namespace lzwd {

// A result that has been read back, and so may take the place of an input.
struct VerifiedResult {
  Location place;
  Snapshot content;
};

// Makes the result's name survive a power failure. Throws if it cannot.
using SyncFolders = std::function<void()>;

// A result that is being written. Until it is whole it has no name or, where the file system needs one, a temporary
// one, which goes on any failure.
class NewFile : NonCopyable {
 public:
  // The umask, or the folder's default ACL, takes rights away from `mode`.
  NewFile(Location place, mode_t mode);

  // Valid until seal().
  [[nodiscard]] int descriptor() const { return file_.get(); }
  [[nodiscard]] const Location& place() const { return place_; }
  // Ends the writing. With `sync`, the bytes then survive a power failure. One of the calls below follows it.
  void seal(bool sync);

  // Fails if the name is taken.
  void take_name();
  // Takes the name from the file that `old` describes. The result must have been synced. If the old file is the input,
  // `verified` is what the result was found to hold.
  void replace(const Snapshot& old, const SyncFolders& sync_folders, const std::optional<Snapshot>& verified);

 private:
  [[nodiscard]] bool move_to(const Location& target);
  void swap_and_check(const Snapshot& old, const SyncFolders& sync_folders, const std::optional<Snapshot>& verified);
  [[nodiscard]] std::optional<Location> swap_in(std::uint64_t pair);
  [[nodiscard]] std::string withdraw(const Snapshot& own, std::uint64_t pair);
  [[noreturn]] void restore_and_fail(const Location& aside, const std::string& cause);

  Location place_;
  std::optional<Claim> claim_;  // Declared before the file, which must be closed before its name is removed.
  Descriptor file_;
  std::optional<Location> temporary_;  // The result's name, unless it has none or its final one.
  struct stat sealed_{};
};

// Removes the file at `place` if it is still the one that `input` describes. No descriptor of it may be open.
void remove_input(const Location& place, const Snapshot& input, const VerifiedResult& result,
                  const SyncFolders& sync_folders);

// Renames a file that was set aside, unless `home` is taken. Sets errno if it fails.
[[nodiscard]] bool put_back(const Location& aside, const Location& home);

// Removes a lock file or a partial result, neither of which holds anyone's data. A signal handler may call it.
void remove_scratch(const Location& file);

// This is for the files of a run that is dead. It removes `aside` only if `home` has the same content, or if the two
// are the old file and the result whose digests add up to `pair`.
void remove_if_redundant(const Location& aside, const Location& home, std::uint64_t pair);

[[noreturn]] void fail_as_changed();
[[noreturn]] void fail_as_existing(const std::string& path);

}  // namespace lzwd
