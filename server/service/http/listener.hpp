#pragma once

#include <boost/asio/basic_socket_acceptor.hpp>

#include "server/service/http/channel.hpp"

namespace lzwd {

using Endpoint = asio::generic::stream_protocol::endpoint;

[[nodiscard]] Endpoint resolve(const Executor& executor, const ListenAddress& address);

// One listening socket, TCP or Unix.
class Listener : NonCopyable {
 public:
  // Throws std::runtime_error, with a line that names the address.
  Listener(const Executor& executor, const ListenAddress& address, const Settings& settings);
  ~Listener() { close(); }

  // The address, with the port that was picked if 0 was asked for.
  [[nodiscard]] const std::string& url() const { return url_; }

  [[nodiscard]] bool is_beyond_loopback() const { return beyond_loopback_; }

  // Throws boost::system::system_error, after which it can be tried again.
  [[nodiscard]] Async<Socket> accept();

  void close();
  [[nodiscard]] bool is_open() const { return acceptor_.is_open(); }

 private:
  asio::basic_socket_acceptor<asio::generic::stream_protocol, Executor> acceptor_;
  std::string unix_path_;
  std::string url_;
  bool beyond_loopback_ = false;
};

}  // namespace lzwd
