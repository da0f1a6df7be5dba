#include "server/cli/files/claim.hpp"

#include <sys/file.h>

#include <mutex>
#include <set>

#include "server/cli/files/commit.hpp"
#include "server/cli/files/file_access.hpp"
#include "server/cli/files/paths.hpp"
#include "server/cli/files/stop_signals.hpp"

namespace lzwd {
namespace {

// The set changes only under a StopDeferral, so a signal handler can read it. It is never destroyed, since a signal may
// come during the exit.
std::set<const Claim*>* const live_claims = new std::set<const Claim*>;
std::mutex live_claims_mutex;

// Keeps the file's whole name in its lock file, for the run that clears up. Sets errno if it fails.
bool record_name(const Descriptor& lock, const Location& home) {
  const bool is_written = write_at(lock.get(), 0, as_bytes(file_name(home.path())));
  if (!is_written) return false;
  return sync_file(lock);
}

}  // namespace

void clean_up_on_stop_signals() {
  on_stop_signal([] {
    for (const Claim* const claim : *live_claims) {
      remove_scratch(claim->partial_);
      remove_scratch(claim->lock_);
    }
  });
}

Claim::Claim(const Location& home) : lock_(home), partial_(home) {
  const StopDeferral deferral;
  // Another run can take a lock file that is not yet locked for a dead one, and remove it.
  constexpr int most_tries = 8;
  for (int tries = 1; !try_to_lock(home); ++tries) {
    if (tries == most_tries) throw std::runtime_error(home.path() + " cannot be written: its lock file is removed.");
  }
  const bool is_recorded = names_.may_be_cut() ? record_name(held_, home) : true;
  if (!is_recorded) {
    const int error = errno;
    remove_scratch(lock_);
    errno = error;
    fail_to_write(home.path());
  }
  const std::lock_guard lock(live_claims_mutex);
  live_claims->insert(this);
}

bool Claim::try_to_lock(const Location& home) {
  names_ = TemporaryName::make_for(file_name(home.path()));
  lock_ = home.sibling(names_.lock_name());
  partial_ = home.sibling(names_.partial_name());
  held_ = lock_.open(O_CREAT | O_EXCL | O_RDWR, 0666);
  if (!held_) fail_to_write(home.path());
  // Where locks do not work at all, no other run can take this one either.
  const bool is_locked = flock(held_.get(), LOCK_EX | LOCK_NB) == 0;
  const bool is_taken = !is_locked && errno == EWOULDBLOCK;
  return !is_taken && !lock_.is_vacant();
}

Claim::~Claim() {
  const StopDeferral deferral;
  held_ = Descriptor();  // NFS and FUSE would keep an open file under yet another name.
  remove_scratch(partial_);
  if (std::ranges::all_of(asides_, &Location::is_vacant)) remove_scratch(lock_);
  const std::lock_guard lock(live_claims_mutex);
  live_claims->erase(this);
}

Location Claim::new_aside(std::uint64_t pair) {
  return asides_.emplace_back(lock_.sibling(names_.aside_name(pair, asides_.size())));
}

void Claim::note_removed(const Location& aside) {
  std::erase_if(asides_, [&aside](const Location& each) { return each.path() == aside.path(); });
}

OtherClaim::OtherClaim(const Location& file, const TemporaryName& name)
    : name_(name), lock_(file.sibling(name.lock_name())) {
  if (!name.has_lock()) return;
  held_ = lock_.open(O_RDWR | O_NOFOLLOW | O_NONBLOCK);  // NFS locks only a file that is open for writing.
  if (!held_) return;
  if (flock(held_.get(), LOCK_EX | LOCK_NB) == 0) {
    run_ = Run::dead;
  } else if (errno == EWOULDBLOCK) {
    run_ = Run::live;
  }
}

std::optional<Location> OtherClaim::home() const {
  if (!name_.may_be_cut()) return lock_.sibling(name_.stem);
  std::string name(4 * NAME_MAX, '\0');  // SMB and exFAT limit the characters, and not the bytes.
  const ssize_t size = pread(held_.get(), name.data(), name.size(), 0);
  name.resize(static_cast<std::size_t>(std::max<ssize_t>(size, 0)));
  const bool is_one_name = name.find_first_of({"/\0", 2}) == std::string::npos;
  if (!name.starts_with(name_.stem) || !is_one_name) return std::nullopt;
  return lock_.sibling(name);
}

void OtherClaim::remove_lock() const {
  remove_scratch(lock_);
}

}  // namespace lzwd
