#pragma once

#include <boost/asio/basic_socket_acceptor.hpp>

#include "server/http/channel.hpp"

namespace lzwd {

using Endpoint = asio::generic::stream_protocol::endpoint;

[[nodiscard]] Endpoint resolve(const Executor& executor, const ListenAddress& address);

// One listening socket, TCP or Unix.
class Listener : NonCopyable {
 public:
  // Throws std::runtime_error, with a line that names the address.
  Listener(const Executor& executor, const ListenAddress& address);
  ~Listener() { close(); }

  // With the port that was picked.
  [[nodiscard]] const std::string& url() const { return url_; }

  // Throws boost::system::system_error, after which it can be tried again.
  [[nodiscard]] Async<Socket> accept();

  void close();
  [[nodiscard]] bool is_open() const { return acceptor_.is_open(); }

 private:
  asio::basic_socket_acceptor<asio::generic::stream_protocol, Executor> acceptor_;
  std::string unix_path_;
  std::string url_;
};

}  // namespace lzwd
