#pragma once

#include <sys/types.h>

#include <array>
#include <chrono>
#include <map>
#include <mutex>
#include <string>

#include "codec/core/bytes.hpp"

namespace lzwd {

// The processor time of one request, on every thread that works for it. Any thread may call it.
//
// libzstd starts threads of its own, and does not say which they are. But a new thread gets its parent's name. So where
// that can happen, a thread has a name of this meter's while it works, and any other of that name is counted too.
class WorkMeter : NonCopyable {
 public:
  explicit WorkMeter(bool watches_library_threads);

  // While one lives, its thread works for the request.
  class Span : NonCopyable {
   public:
    explicit Span(WorkMeter& meter);
    ~Span();

   private:
    WorkMeter& meter_;
    std::array<char, 16> own_name_{};
  };

  // This includes the spans that are under way, so a long call shows before it ends.
  [[nodiscard]] std::chrono::nanoseconds used();

 private:
  void look_at_library_threads();

  const std::string thread_name_;  // Empty unless it watches library threads.
  std::mutex mutex_;               // The mutex guards the fields below.
  std::chrono::nanoseconds counted_{};
  std::map<pid_t, std::chrono::nanoseconds> in_span_;  // Each thread's clock when its span began.

  struct OtherThread {
    bool has_the_name = true;
    std::chrono::nanoseconds counted{};
  };
  std::map<pid_t, OtherThread> others_;
};

}  // namespace lzwd
