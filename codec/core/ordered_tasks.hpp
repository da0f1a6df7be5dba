// Runs tasks on any threads, and hands them back in the order in which they came. It serves the segments of a stream
// that is compressed, the blocks of an LZ4 frame, and the tasks of a whole file.
//
// Its owner, which is one thread at a time, makes the tasks and commits what they made. When it has neither to do, it
// calls work(). So the owner can finish every task alone, and never waits for more than one step of a helper. That
// lets a thread of the library, or a time slice of a server's worker, drive it in the same way.
#pragma once

#include "codec/core/helpers.hpp"

namespace lzwd {

class OrderedTask : NonCopyable {
 public:
  virtual ~OrderedTask() = default;
  // Does a little of the work; false once it is done. Any thread may call it, but only one at a time.
  virtual bool advance() = 0;
};

// All of these calls are for the owner.
class OrderedTasks : NonCopyable {
 public:
  explicit OrderedTasks(Helpers* helpers);  // With null, the owner does all of the work.
  ~OrderedTasks();                          // Waits for the steps that are under way, and drops the tasks.

  // Asks for helpers, unless it has some. It must hold no task, or have no helpers, when its loan ends.
  void borrow(const Helpers::Wish& wish);
  void end_loan();
  [[nodiscard]] unsigned helpers() const { return loan_.helpers; }

  // A task that the owner can begin at once, with nothing else to do, is not worth waking a helper for.
  void add(std::unique_ptr<OrderedTask> task, bool wakes_helper = true);
  [[nodiscard]] std::size_t size() const { return size_; }
  // The earliest task, on which a helper may be working.
  [[nodiscard]] OrderedTask& first() const;

  struct Finished {
    std::unique_ptr<OrderedTask> task{};
    std::exception_ptr fault{};  // What its last step threw, if anything.
  };
  [[nodiscard]] bool first_is_finished() const;
  [[nodiscard]] Finished take_first();

  // Does one step of a task, or waits for one step of a helper. There must be a task.
  void work();

 private:
  class Queue;

  Helpers* helpers_;
  Helpers::Loan loan_;
  std::shared_ptr<Queue> queue_;  // The helpers share it, and so it may outlive this.
  std::size_t size_ = 0;
};

}  // namespace lzwd
