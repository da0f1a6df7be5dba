#include "server/cli/files/stop_signals.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <tuple>

namespace lzwd {
namespace {

// The handler never waits for a deferral, whose thread may need a lock that the interrupted thread holds. Whichever of
// them comes last ends the process.
constexpr unsigned stop_requested = 1U << 31;
std::atomic<unsigned> stop_state = 0;  // That bit, and the number of threads that defer.
std::atomic<int> stop_signal = 0;
void (*stop_clean_up)() = nullptr;
thread_local unsigned deferral_depth = 0;

[[noreturn]] void stop_now() {
  stop_clean_up();
  const int number = stop_signal;
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  std::ignore = std::signal(number, SIG_DFL);
  pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  std::ignore = raise(number);
  std::_Exit(128 + number);  // In a container it is process 1, which no default action ends.
}

void request_stop(int number) {
  stop_signal = number;
  const unsigned earlier_state = stop_state.fetch_or(stop_requested);
  if (earlier_state == 0) stop_now();
}

}  // namespace

void on_stop_signal(void (*clean_up)()) {
  stop_clean_up = clean_up;
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    struct sigaction action{};
    if (sigaction(number, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) continue;
    action.sa_handler = request_stop;
    action.sa_flags = SA_RESTART;
    sigaction(number, &action, nullptr);
  }
}

StopDeferral::StopDeferral() {
  ++deferral_depth;
  if (deferral_depth > 1) return;
  unsigned state = stop_state;
  do {
    while ((state & stop_requested) != 0) pause();
  } while (!stop_state.compare_exchange_weak(state, state + 1));
}

StopDeferral::~StopDeferral() {
  --deferral_depth;
  if (deferral_depth != 0) return;
  const unsigned state_without_this = stop_state.fetch_sub(1) - 1;
  if (state_without_this == stop_requested) stop_now();
}

}  // namespace lzwd
