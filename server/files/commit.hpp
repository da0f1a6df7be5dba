// The one place where a command names a result, replaces a file or removes one. It keeps four invariants:
//
// 1. At every instant, and after any call fails, the data exists whole under some name. If that is not the expected
//    name, the message says which it is.
// 2. It destroys only the very file that was read, unchanged, and only when the result is verified, synced with its
//    folders, and still in place.
// 3. It returns only when the file system has confirmed the writes. Every failure throws.
// 4. What a killed run leaves, tidy_leftover() turns back into a state from which a second run ends as one would have.
//
// So nothing is destroyed under a name that others use. A file is first moved to a name that only this run knows,
// where no other program can replace it. It is checked there, and then either removed or put back. Nor is anything
// renamed onto a name that is taken, since Linux's SMB client may then remove the target and still fail.
#pragma once

#include <functional>

#include "server/files/descriptor.hpp"
#include "server/files/snapshot.hpp"

namespace lzwd {

// Makes Ctrl-C and its like remove the partial files.
void clean_up_on_stop_signals();

// A result that has been read back, and so may take the place of an input.
struct VerifiedResult {
  std::string path;
  Snapshot content;
  std::function<void()> sync_folders;
};

// A result that is being written. Until it is whole it has no name or, where the file system needs one, a temporary
// one, which goes on any failure.
class NewFile : NonCopyable {
 public:
  explicit NewFile(std::string path);
  ~NewFile();

  // Valid until seal().
  [[nodiscard]] int descriptor() const { return file_.get(); }

  // Ends the writing. With `sync`, the bytes then survive a power failure. One of the calls below follows it.
  void seal(bool sync);

  // Fails if the name is taken.
  void take_name();

  // Takes the name from the file that `old` describes. Give `result` if that file is the input.
  void replace(const Snapshot& old, const VerifiedResult* result = nullptr);

 private:
  [[nodiscard]] bool move_to(const std::string& name);
  [[nodiscard]] std::string swap_in(std::uint64_t pair);
  void swap_back(const std::string& aside, const Snapshot& own, const std::string& cause);
  void set_temporary_name(std::string name);

  std::string path_;
  Descriptor file_;
  std::string temporary_;  // Empty if it has no name, or its final one.
  struct stat sealed_{};
};

// Removes the file at `path` if it is still the one that `input` describes. No descriptor of it may be open.
void remove_input(const std::string& path, const Snapshot& input, const VerifiedResult& result);

// For a file with a temporary name whose run has ended: puts it back, or removes it if that loses nothing. False if it
// stays.
[[nodiscard]] bool tidy_leftover(const std::string& path);

[[noreturn]] void fail_as_changed();
[[noreturn]] void fail_as_existing(const std::string& path);

}  // namespace lzwd
