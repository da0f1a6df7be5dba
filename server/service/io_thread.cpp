#include "server/service/io_thread.hpp"

#include <pthread.h>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/post.hpp>

#include "server/system/allocation.hpp"

namespace lzwd {

IoThread::IoThread(asio::io_context& context, Service& service)
    : context_(context), service_(service), work_(context.get_executor()), thread_([this] {
        pthread_setname_np(pthread_self(), "lzwd-io");
        // A thread that took the processor from its client for each request would spend its time switching.
        const sched_param no_priority{};
        pthread_setschedparam(pthread_self(), SCHED_BATCH, &no_priority);
        const ThreadCache cache;
        context_.run();
      }) {
  service.io_threads.emplace_back([&context](Waker task) { asio::post(context, std::move(task)); });
}

IoThread::~IoThread() {  // NOLINT(bugprone-exception-escape): it runs only as the process ends.
  asio::post(context_, [this] {
    for (Connection& connection : connections_) connection.abort();
  });
  work_.reset();
  thread_.join();
}

void IoThread::adopt(Socket socket, bool over_limit) {
  const asio::generic::stream_protocol protocol = socket.local_endpoint().protocol();
  const int descriptor = socket.release();
  ++count_;
  if (!over_limit) ++service_.connections;
  asio::post(context_, [=, this] { serve(protocol, descriptor, over_limit); });
}

void IoThread::serve(const asio::generic::stream_protocol& protocol, int descriptor, bool over_limit) try {
  Socket socket(context_.get_executor());
  boost::system::error_code error;
  std::ignore = socket.assign(protocol, descriptor, error);
  if (error) {
    close(descriptor);
    return forget(over_limit);
  }
  const auto connection = connections_.emplace(connections_.end(), service_, std::move(socket), over_limit);
  asio::co_spawn(context_.get_executor(), connection->run(), [=, this](const std::exception_ptr&) {
    forget(over_limit);
    connections_.erase(connection);
  });
} catch (const std::exception&) {
  forget(over_limit);
}

void IoThread::forget(bool over_limit) {
  if (!over_limit) --service_.connections;
  --count_;
}

void IoThread::dismiss_all() {
  ++service_.unfinished;
  asio::post(context_, [this] {
    for (Connection& connection : connections_) connection.dismiss();
    --service_.unfinished;
  });
}

}  // namespace lzwd
