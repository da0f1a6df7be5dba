#pragma once

#include "server/service/routes/exchange.hpp"

namespace lzwd {

// Waits while a worker does what an I/O thread must not, such as writing to the disk. `work` must not throw, and must
// own all that it uses, because the connection may end first.
[[nodiscard]] inline Async<> on_worker(Exchange& exchange, std::function<void()> work) {
  const auto done = std::make_shared<std::atomic<bool>>(false);
  exchange.service.workers.post({[work = std::move(work), done, wake = exchange.channel.waker()] {
    work();
    *done = true;
    wake();
  }});
  while (!*done) co_await exchange.channel.wait(false);
}

// Has a worker move to the disk what `spool` holds in borrowed memory.
[[nodiscard]] inline Async<> give_back(Exchange& exchange, std::shared_ptr<Spool> spool) {
  return on_worker(exchange, [spool = std::move(spool)] { spool->give_back(); });
}

}  // namespace lzwd
