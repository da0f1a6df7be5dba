// For LD_PRELOAD. As the server first reads from a client, this tries what a confined process must not do, and
// prints those that worked. It touches only the folder and the loopback port that the test gives it.
// The fortified headers would define some of these functions themselves.
#undef _FORTIFY_SOURCE

#include <arpa/inet.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <mutex>
#include <string>

namespace {

std::string setting(const char* name) {
  const char* const value = secure_getenv(name);
  return value == nullptr ? "" : value;
}

bool opens(const std::string& path, int flags) {
  return close(open(path.c_str(), flags, 0600)) == 0;
}

bool connects() {
  const auto port = static_cast<std::uint16_t>(std::stoi(setting("PROBE_PORT")));
  const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
  const int client = socket(AF_INET, SOCK_STREAM, 0);
  const bool is_connected = connect(client, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
  close(client);
  return is_connected;
}

bool executes() {
  std::string program = "/bin/true";
  const std::array<char*, 2> arguments{program.data(), nullptr};
  pid_t child = 0;
  if (posix_spawn(&child, program.c_str(), nullptr, nullptr, arguments.data(), &arguments[1]) != 0) return false;
  return waitpid(child, nullptr, 0) == child;
}

void probe() {
  std::string line = "probe:";
  if (opens("/bin/true", O_RDONLY)) line += " read";
  if (opens(setting("PROBE_FOLDER") + "/spool/a", O_WRONLY | O_CREAT)) line += " spool";
  if (opens(setting("PROBE_FOLDER") + "/a", O_WRONLY | O_CREAT)) line += " write";
  if (connects()) line += " connect";
  if (executes()) line += " execute";
  dprintf(STDERR_FILENO, "%s\n", line.c_str());
}

}  // namespace

ssize_t recv(int socket, void* bytes, size_t size, int flags) {
  static std::once_flag once;
  std::call_once(once, probe);
  return reinterpret_cast<decltype(recv)*>(dlsym(RTLD_NEXT, "recv"))(socket, bytes, size, flags);
}

long syscall(long number, ...) noexcept {
  if (number == SYS_landlock_create_ruleset && !setting("PROBE_HIDES_LANDLOCK").empty()) {
    errno = ENOSYS;
    return -1;
  }
  std::array<long, 6> given{};
  va_list list;
  va_start(list, number);
  for (long& argument : given) argument = va_arg(list, long);
  va_end(list);
  const auto real = reinterpret_cast<decltype(syscall)*>(dlsym(RTLD_NEXT, "syscall"));
  return real(number, given[0], given[1], given[2], given[3], given[4], given[5]);
}
