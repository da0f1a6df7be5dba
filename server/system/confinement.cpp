// glibc does not wrap Landlock, and older kernel headers lack its later rights, so the numbers of landlock(7) are here.
#include "server/system/confinement.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include "server/system/descriptor.hpp"

namespace lzwd {
namespace {

namespace right {
constexpr std::uint64_t write_file = 1U << 1;
constexpr std::uint64_t read_file = 1U << 2;
constexpr std::uint64_t read_folder = 1U << 3;
constexpr std::uint64_t remove_file = 1U << 5;
constexpr std::uint64_t make_regular_file = 1U << 8;
constexpr std::uint64_t all_of_version_1 = (1U << 13) - 1;  // With executing, and making or removing anything.
constexpr std::uint64_t truncate = 1U << 14;
constexpr std::uint64_t bind_and_connect_tcp = 3;
}  // namespace right

constexpr long version_with_truncate = 3;
constexpr long version_with_tcp = 4;
constexpr unsigned ask_for_version = 1;
constexpr int rule_for_folder = 1;

// The rights that are denied, except where a rule grants them.
struct Ruleset {
  std::uint64_t on_files;
  std::uint64_t on_network;
};

struct [[gnu::packed]] FolderRule {
  std::uint64_t granted;
  std::int32_t folder;
};

// A folder that cannot be opened could not have been written to either.
void grant(const Descriptor& ruleset, const std::string& path, std::uint64_t rights) {
  const Descriptor folder(open(path.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  if (!folder) return;
  const FolderRule rule{rights, folder.get()};
  if (syscall(SYS_landlock_add_rule, ruleset.get(), rule_for_folder, &rule, 0) != 0) fail_call("a rule was refused");
}

std::string apply_landlock(const std::string& spool_folder, const std::vector<std::string>& socket_folders) {
  const long version = syscall(SYS_landlock_create_ruleset, nullptr, 0, ask_for_version);
  if (version < 1) fail_call("the kernel or the container lacks it");
  const std::uint64_t truncate = version >= version_with_truncate ? right::truncate : 0;
  const bool covers_tcp = version >= version_with_tcp;
  const Ruleset denied{(right::all_of_version_1 & ~(right::read_file | right::read_folder)) | truncate,
                       covers_tcp ? right::bind_and_connect_tcp : 0};
  const Descriptor ruleset(static_cast<int>(syscall(SYS_landlock_create_ruleset, &denied, sizeof denied, 0)));
  if (!ruleset) fail_call("its rules were refused");
  grant(ruleset, spool_folder, right::write_file | right::make_regular_file | right::remove_file | truncate);
  for (const std::string& folder : socket_folders) grant(ruleset, folder, right::remove_file);
  if (syscall(SYS_landlock_restrict_self, ruleset.get(), 0) != 0) fail_call("it was refused");
  return covers_tcp ? "Landlock" : "Landlock, but not for TCP, which needs Linux 6.7";
}

}  // namespace

std::string confine_process(const std::string& spool_folder, const std::vector<std::string>& socket_folders) try {
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0) fail_call("no_new_privs was refused");
  return apply_landlock(spool_folder, socket_folders);
} catch (const std::system_error& failure) {
  return std::string("no Landlock, because ") + failure.what();
}

}  // namespace lzwd
