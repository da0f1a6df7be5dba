// For LD_PRELOAD. A thread pauses after each write to a socket, as if the client had taken its processor.
#include <dlfcn.h>
#include <sys/sendfile.h>
#include <sys/socket.h>
#include <unistd.h>

namespace {

template <class Function, class... Arguments>
ssize_t call_and_pause(const char* name, Arguments... arguments) {
  const ssize_t count = reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name))(arguments...);
  if (count > 0) usleep(20'000);
  return count;
}

}  // namespace

ssize_t send(int socket, const void* bytes, size_t size, int flags) {
  return call_and_pause<decltype(send)>("send", socket, bytes, size, flags);
}

ssize_t sendmsg(int socket, const msghdr* message, int flags) {
  return call_and_pause<decltype(sendmsg)>("sendmsg", socket, message, flags);
}

ssize_t sendfile(int socket, int file, off_t* offset, size_t size) noexcept {
  return call_and_pause<ssize_t(int, int, off_t*, size_t)>("sendfile", socket, file, offset, size);
}
