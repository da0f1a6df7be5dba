#include "server/service/workers/work_meter.hpp"

#include <sys/prctl.h>
#include <unistd.h>

#include <atomic>
#include <filesystem>
#include <fstream>

#include "proto/common/text.hpp"

namespace lzwd {
namespace {

// Zero if the thread has ended. pthread_getcpuclockid() makes the same clock, but only from a pthread_t.
std::chrono::nanoseconds processor_time_of(pid_t thread) {
  constexpr unsigned scheduler_clock_of_one_thread = 6;
  const auto clock = static_cast<clockid_t>(~static_cast<unsigned>(thread) << 3 | scheduler_clock_of_one_thread);
  timespec time{};
  clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

std::string next_thread_name() {
  static std::atomic<std::uint32_t> meters = 0;
  std::string name = "lzwd-z";
  const std::uint32_t number = meters.fetch_add(1);
  append_number(name, number, 16);
  return name;
}

}  // namespace

WorkMeter::WorkMeter(bool watches_library_threads) : thread_name_(watches_library_threads ? next_thread_name() : "") {}

WorkMeter::Span::Span(WorkMeter& meter) : meter_(meter) {
  const std::lock_guard lock(meter_.mutex_);
  const pid_t self = gettid();
  meter_.in_span_[self] = processor_time_of(self);
  if (meter_.thread_name_.empty()) return;
  prctl(PR_GET_NAME, own_name_.data());
  prctl(PR_SET_NAME, meter_.thread_name_.c_str());
}

WorkMeter::Span::~Span() {
  const std::lock_guard lock(meter_.mutex_);
  const pid_t self = gettid();
  meter_.counted_ += processor_time_of(self) - meter_.in_span_[self];
  meter_.in_span_.erase(self);
  if (meter_.thread_name_.empty()) return;
  prctl(PR_SET_NAME, own_name_.data());
  meter_.look_at_library_threads();
}

std::chrono::nanoseconds WorkMeter::used() {
  const std::lock_guard lock(mutex_);
  if (!thread_name_.empty()) look_at_library_threads();
  std::chrono::nanoseconds total = counted_;
  for (const auto& [thread, start] : in_span_) total += processor_time_of(thread) - start;
  return total;
}

void WorkMeter::look_at_library_threads() {
  std::error_code error;
  for (std::filesystem::directory_iterator at("/proc/self/task", error), end; at != end; at.increment(error)) {
    const pid_t thread = parse_number<pid_t>(at->path().filename().native()).value_or(0);
    OtherThread& other = others_[thread];
    if (!other.has_the_name || in_span_.contains(thread)) continue;
    // A pool's new thread also has the name, until it gives itself its own.
    std::string name;
    std::ifstream(at->path() / "comm") >> name;
    other.has_the_name = name == thread_name_;
    if (!other.has_the_name) continue;
    const std::chrono::nanoseconds now = std::max(processor_time_of(thread), other.counted);
    counted_ += now - other.counted;
    other.counted = now;
  }
}

}  // namespace lzwd
