#pragma once

#include <climits>
#include <functional>
#include <memory>

#include "codec/core/bytes.hpp"

namespace lzwd {

// Other threads that the program can lend to a coder. They only make it faster: it gives the same result whether they
// do all that they are given, or none of it. Only the coder's own thread calls this.
class Helpers : NonCopyable {
 public:
  struct Wish {
    std::size_t memory_each;      // What the coder needs for each helper.
    std::size_t memory_once = 0;  // What it needs beside that, if it gets any.
    unsigned most = UINT_MAX;
  };
  struct Loan {
    unsigned helpers = 0;
    std::shared_ptr<void> memory{};  // The memory stays lent for as long as this lives.
  };

  // A decoder's own thread must still read and scan all of the input, and cannot keep more than so many others busy.
  static constexpr unsigned most_for_a_decoder = 7;

  virtual ~Helpers() = default;

  // As many helpers as there are other threads and spare memory for, which may be none.
  [[nodiscard]] virtual Loan borrow(const Wish& wish) = 0;
  // Has another thread call `work` until that returns false. It may begin late, or never.
  virtual void run(std::function<bool()> work) = 0;
  // Whether the coder would get more input at once if it asked. It reads ahead only then, and otherwise catches up
  // and ends its loan.
  [[nodiscard]] virtual bool input_is_waiting() const = 0;
  // Whether other work waits for a thread. The coder then keeps none idle while it waits for a helper.
  [[nodiscard]] virtual bool threads_are_wanted() const { return false; }
};

}  // namespace lzwd
