// The only threads that codec/ starts, apart from libzstd's own. They exist only if a caller asks for them.
#pragma once

#include "codec/core/helpers.hpp"

namespace lzwd {

// The number of CPUs that this process may run on.
[[nodiscard]] unsigned allowed_cpus();

// Linux can start a thread on the CPU of the one that made it, and leave both there for 5 to 10 ms while another CPU is
// idle. It chooses again whenever a thread wakes, so this sleeps for the shortest time that it can. The maker calls it,
// which lets the new thread run at once, and that one calls it first of all, and wakes on the idle CPU.
void let_kernel_choose_cpu();

// Runs the work of Helpers::run(). Its threads start on demand, and take no signals. Any thread may call it.
//
// fork() waits for the steps that are under way. The child has none of the threads, and starts new ones.
class ThreadPool : NonCopyable {
 public:
  explicit ThreadPool(unsigned most_threads);
  ~ThreadPool();  // Each thread ends after its current step, and the remaining work is dropped.

  void run(std::function<bool()> work);

 private:
  struct Crew;
  void forget_threads_after_fork();

  unsigned most_threads_;
  std::unique_ptr<Crew> crew_;
};

// The helpers of one call or stream of the library.
class OwnHelpers final : public Helpers {
 public:
  explicit OwnHelpers(unsigned count) : count_(count), pool_(count) {}

  // Null if `threads`, which is the option of that name, allows none.
  [[nodiscard]] static std::unique_ptr<Helpers> for_option(unsigned threads);

  Loan borrow(const Wish& wish) override { return {std::min(count_, wish.most)}; }
  void run(std::function<bool()> work) override { pool_.run(std::move(work)); }
  // The caller may take as long as it likes between calls, and the helpers then work meanwhile.
  [[nodiscard]] bool input_is_waiting() const override { return true; }

 private:
  unsigned count_;
  ThreadPool pool_;
};

}  // namespace lzwd
