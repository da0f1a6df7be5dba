#include "server/cli/files/leftovers.hpp"

#include "server/cli/files/claim.hpp"
#include "server/cli/files/commit.hpp"
#include "server/cli/files/folder_entries.hpp"
#include "server/cli/files/paths.hpp"

namespace lzwd {
namespace {

void clear_if_dead(const Location& lock, const TemporaryName& lock_name) {
  const OtherClaim claim(lock, lock_name);
  if (claim.run() != OtherClaim::Run::dead) return;
  // The run may have made more files between the first listing and its death.
  const std::optional<std::vector<std::string>> names = names_in(folder_of(lock.path()));
  if (!names) return;
  const std::optional<Location> home = claim.home();
  bool all_cleared = true;
  for (const std::string& name : *names) {
    const std::optional<TemporaryName> found = TemporaryName::parse(name);
    if (!found || found->lock_name() != lock_name.lock_name() || found->kind == TemporaryName::Kind::lock) continue;
    const Location file = lock.sibling(name);
    if (found->kind == TemporaryName::Kind::partial) {
      remove_scratch(file);
    } else if (home) {
      const bool is_back = put_back(file, *home);
      if (!is_back) remove_if_redundant(file, *home, found->pair);
    }
    if (!file.is_vacant()) all_cleared = false;
  }
  if (all_cleared) claim.remove_lock();
}

}  // namespace

void clear_leftovers(const std::string& folder, const std::string& real_folder) try {
  for (const std::string& name : names_in(folder).value_or(std::vector<std::string>())) {
    const std::optional<TemporaryName> found = TemporaryName::parse(name);
    if (!found) continue;
    const Location file(joined(folder, name), real_folder);
    if (found->kind == TemporaryName::Kind::lock) clear_if_dead(file, *found);
    // Nothing shows that such a run is dead, but giving a file its vacant name back destroys nothing.
    if (found->is_aside_of_old_release()) std::ignore = put_back(file, file.sibling(found->stem));
  }
} catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): the caller names whatever stays.
}

Leftover judge_leftover(const Location& file, const TemporaryName& name) {
  if (name.kind == TemporaryName::Kind::lock) return Leftover::harmless;
  const OtherClaim claim(file, name);
  // A run that has just ended took its files with it.
  if (claim.run() == OtherClaim::Run::live || file.is_vacant()) return Leftover::harmless;
  return name.kind == TemporaryName::Kind::partial ? Leftover::partial : Leftover::holds_data;
}

}  // namespace lzwd
