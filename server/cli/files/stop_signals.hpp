// Ctrl-C and its like end a command at once, unless a file is between two names.
#pragma once

#include "codec/core/bytes.hpp"

namespace lzwd {

// On SIGINT, SIGTERM, SIGHUP or SIGPIPE, runs `clean_up` and then lets the signal end the process. It runs while no
// StopDeferral lives, perhaps in a signal handler, and so must not allocate or lock.
void on_stop_signal(void (*clean_up)());

// While one lives in any thread, a stop signal waits. They may be nested.
class StopDeferral : NonCopyable {
 public:
  StopDeferral();  // Never returns if a signal has come already.
  ~StopDeferral();
};

}  // namespace lzwd
