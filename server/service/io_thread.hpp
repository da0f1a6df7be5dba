#pragma once

#include <boost/asio/executor_work_guard.hpp>
#include <thread>

#include "server/service/connection.hpp"

namespace lzwd {

// One thread and the connections that it serves. A connection stays on its thread, and so needs no locks. The calls
// are for the thread that accepts.
class IoThread : NonCopyable {
 public:
  // `context` must outlive the workers, which post to it.
  IoThread(asio::io_context& context, Service& service);
  ~IoThread();  // Aborts the connections.

  void adopt(Socket socket, bool over_limit);
  [[nodiscard]] std::size_t connections() const { return count_; }

  // Has each connection close once it is idle. Until then it counts in the service's `unfinished`.
  void dismiss_all();

 private:
  void serve(const asio::generic::stream_protocol& protocol, int descriptor, bool over_limit);
  void forget(bool over_limit);

  asio::io_context& context_;
  Service& service_;
  asio::executor_work_guard<Executor> work_;
  Socket unused_{context_.get_executor()};  // Makes Asio take its descriptors now, and not when they may have run out.
  std::list<Connection> connections_;
  std::atomic<std::size_t> count_ = 0;
  std::thread thread_;
};

}  // namespace lzwd
