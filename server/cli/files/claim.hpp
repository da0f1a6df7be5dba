// Tells a live run's temporary files from those of a dead one.
//
// A run makes a lock file before it gives any file a temporary name, and removes it after the last such name has gone.
// The kernel drops the lock with the process, so whoever can take it knows that the run is dead, in any container and
// after a reboot. NFS and SMB pass the lock on to their server, and so to other hosts.
#pragma once

#include <vector>

#include "server/cli/files/location.hpp"
#include "server/cli/files/temporary_name.hpp"

namespace lzwd {

// Makes Ctrl-C and its like remove the partial files and their locks.
void clean_up_on_stop_signals();

// One run's right to the temporary names of one file. For one thread.
class Claim : NonCopyable {
 public:
  // Throws std::runtime_error if the lock file cannot be made.
  explicit Claim(const Location& home);
  // Removes the partial file. It keeps the lock file only if a file is still set aside, for the next run to find.
  ~Claim();

  [[nodiscard]] const Location& partial() const { return partial_; }
  // A name that was not given before.
  [[nodiscard]] Location new_aside(std::uint64_t pair);
  // SMB still shows a removed file while another program has it open, so a look would not tell.
  void note_removed(const Location& aside);

 private:
  friend void clean_up_on_stop_signals();
  [[nodiscard]] bool try_to_lock(const Location& home);

  TemporaryName names_;
  Location lock_;
  Location partial_;
  Descriptor held_;
  std::vector<Location> asides_;
};

// The lock of another run, which this one holds if that run is dead.
class OtherClaim : NonCopyable {
 public:
  enum class Run : std::uint8_t { live, dead, unknown };

  // `file` has the temporary name `name`.
  OtherClaim(const Location& file, const TemporaryName& name);

  [[nodiscard]] Run run() const { return run_; }
  // These two are for a dead run. The first is empty if the lock file does not say where its files belong.
  [[nodiscard]] std::optional<Location> home() const;
  void remove_lock() const;

 private:
  TemporaryName name_;
  Location lock_;
  Descriptor held_;
  Run run_ = Run::unknown;
};

}  // namespace lzwd
