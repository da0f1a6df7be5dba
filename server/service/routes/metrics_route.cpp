#include "server/service/routes/metrics_route.hpp"

namespace lzwd {

Async<> serve_metrics(Exchange& exchange) {
  Service& service = exchange.service;
  // A thread writes the end of a reply and counts it in one handler, so each must first finish the one that it is in.
  const auto pending = std::make_shared<std::atomic<std::size_t>>(service.io_threads.size());
  const Waker arrive = [pending, wake = exchange.channel.waker()] {
    const std::size_t pending_before = pending->fetch_sub(1);
    if (pending_before == 1) wake();
  };
  for (const auto& post : service.io_threads) post(arrive);
  while (*pending != 0) co_await exchange.channel.wait(false);
  exchange.reply.send(200, "text/plain; version=0.0.4; charset=utf-8", as_bytes(service.metrics.text()));
}

}  // namespace lzwd
