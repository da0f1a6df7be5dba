#include "server/service/http/listener.hpp"

#include <netinet/tcp.h>
#include <sys/stat.h>
#include <unistd.h>

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ip/v6_only.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <filesystem>

namespace lzwd {
namespace {

using asio::ip::tcp;
using boost::system::error_code;

// Without this, the kernel takes 4 MiB for each client that stops reading. It may go over by one packet of 64 KiB.
constexpr int max_unsent_bytes = 384 * 1024;

std::string url_of(const ListenAddress& address, std::uint16_t port) {
  if (!address.unix_path.empty()) return "unix:" + address.unix_path;
  const bool is_ipv6 = address.host.find(':') != std::string::npos;
  return "http://" + (is_ipv6 ? "[" + address.host + "]" : address.host) + ":" + std::to_string(port);
}

// Only a socket that refuses connections is stale. Anything else at the path is left for bind to fail on.
void remove_if_stale(const Executor& executor, const Endpoint& endpoint, const std::string& path) {
  if (!std::filesystem::is_socket(path)) return;
  Socket probe(executor, endpoint.protocol());
  probe.non_blocking(true);
  const int result = connect(probe.native_handle(), endpoint.data(), static_cast<socklen_t>(endpoint.size()));
  if (result != 0 && errno == ECONNREFUSED) std::filesystem::remove(path);
}

tcp::endpoint as_tcp(const Endpoint& endpoint) {
  tcp::endpoint address;
  std::memcpy(address.data(), endpoint.data(), std::min(endpoint.size(), address.capacity()));
  return address;
}

}  // namespace

Endpoint resolve(const Executor& executor, const ListenAddress& address) {
  if (!address.unix_path.empty()) return asio::local::stream_protocol::endpoint(address.unix_path);
  const auto found =
      tcp::resolver(executor).resolve(address.host, std::to_string(address.port), tcp::resolver::numeric_service);
  // More clients reach localhost over IPv4.
  for (const auto& entry : found) {
    if (entry.endpoint().address().is_v4()) return entry.endpoint();
  }
  return found.begin()->endpoint();
}

Listener::Listener(const Executor& executor, const ListenAddress& address, const Settings& settings) try
    : acceptor_(executor) {
  const Endpoint endpoint = resolve(executor, address);
  acceptor_.open(endpoint.protocol());
  if (address.unix_path.empty()) {
    acceptor_.set_option(Socket::reuse_address(true));
    // Accepted sockets inherit these two.
    acceptor_.set_option(tcp::no_delay(true));
    setsockopt(acceptor_.native_handle(), IPPROTO_TCP, TCP_NOTSENT_LOWAT, &max_unsent_bytes, sizeof max_unsent_bytes);
    // Alone, [::] takes IPv4 too. Beside an IPv4 address of the same port it must not.
    const auto takes_ipv4 = [&address](const ListenAddress& other) {
      return other.port == address.port && other.port != 0 && other.host.find(':') == std::string::npos;
    };
    if (endpoint.protocol().family() == AF_INET6 && std::ranges::any_of(settings.listen, takes_ipv4))
      acceptor_.set_option(asio::ip::v6_only(true));
  } else {
    remove_if_stale(executor, endpoint, address.unix_path);
  }
  acceptor_.bind(endpoint);
  if (!address.unix_path.empty() && settings.socket_mode &&
      chmod(address.unix_path.c_str(), *settings.socket_mode) != 0) {
    throw boost::system::system_error(errno, boost::system::system_category());
  }
  acceptor_.listen();
  unix_path_ = address.unix_path;
  const tcp::endpoint bound = as_tcp(acceptor_.local_endpoint());
  url_ = url_of(address, bound.port());
  beyond_loopback_ = unix_path_.empty() && !bound.address().is_loopback();
} catch (const boost::system::system_error& error) {
  throw std::runtime_error("--listen cannot use " + url_of(address, address.port) + ": " + error.code().message());
}

Async<Socket> Listener::accept() {
  Socket socket(acceptor_.get_executor());
  co_await acceptor_.async_accept(socket, use_async);
  co_return socket;
}

void Listener::close() {
  if (!is_open()) return;
  if (!unix_path_.empty()) unlink(unix_path_.c_str());
  error_code ignored;
  std::ignore = acceptor_.close(ignored);
}

}  // namespace lzwd
