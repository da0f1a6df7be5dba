#pragma once

#include <functional>
#include <memory>

#include "codec/core/bytes.hpp"

namespace lzwd {

// Other threads that the program can lend to a decoder. They only make it faster: it gives the same result whether
// they do all that they are given, or none of it.
class Helpers : NonCopyable {
 public:
  struct Loan {
    unsigned helpers = 0;
    std::shared_ptr<void> memory{};  // The memory stays lent for as long as this lives.
  };

  virtual ~Helpers() = default;

  // As many helpers as there are other workers and spare memory for, which may be none.
  [[nodiscard]] virtual Loan borrow(std::size_t memory_each) = 0;

  // Has another thread call `work` until that returns false. It may begin late, or never.
  virtual void run(std::function<bool()> work) = 0;

  // Whether the decoder would get more input at once if it asked. It reads ahead only then, and otherwise catches up
  // and ends its loan.
  [[nodiscard]] virtual bool input_is_waiting() const = 0;
};

}  // namespace lzwd
