#include "server/cli/healthcheck.hpp"

#include <boost/asio/basic_socket_iostream.hpp>

#include "server/service/http/listener.hpp"

namespace lzwd {

void check_health(ListenAddress address) {
  if (address.host == "0.0.0.0") address.host = "127.0.0.1";
  const bool any_ipv6 = address.host == "::";
  if (any_ipv6) address.host = "::1";
  asio::io_context context;
  asio::generic::stream_protocol::iostream server;
  server.expires_after(std::chrono::seconds(3));
  server.connect(resolve(context.get_executor(), address));
  if (!server && any_ipv6) return check_health({"127.0.0.1", address.port});  // Containers often have no ::1.
  server << "GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n" << std::flush;
  std::string status_line;
  if (!std::getline(server, status_line, '\r')) throw std::runtime_error("not healthy: " + server.error().message());
  if (!status_line.starts_with("HTTP/1.1 200 ")) throw std::runtime_error("not healthy: " + status_line);
}

}  // namespace lzwd
