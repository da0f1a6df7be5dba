// The real binary on a loopback port, and a bare client that can say anything.
#pragma once

#include <sys/types.h>

#include <map>
#include <string>
#include <vector>

namespace lzwd::test {

class RunningServer {
 public:
  explicit RunningServer(std::vector<std::string> flags = {});
  RunningServer(const RunningServer&) = delete;
  RunningServer& operator=(const RunningServer&) = delete;
  ~RunningServer();  // Fails the test unless the server stops cleanly.

  [[nodiscard]] std::uint16_t port() const { return port_; }

 private:
  pid_t process_ = 0;
  std::uint16_t port_ = 0;
};

struct Response {
  int status = 0;
  std::map<std::string, std::string> fields;  // Trailers too.
  std::string body;
};

// Each call throws std::runtime_error if the connection fails or ends.
class Client {
 public:
  explicit Client(const RunningServer& server);
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;
  ~Client();

  void send(std::string_view bytes) const;
  void end_sending() const;

  Response read_head();
  std::string read_chunk();  // Empty for the last.
  Response read_response();
  Response post(std::string_view target, std::string_view body, std::string_view fields = "");

  // Whether the server closes in good order, with nothing more to say.
  bool sees_close();

 private:
  bool receive();
  std::string read_bytes(std::size_t count);
  std::string read_line();
  void read_fields(Response& response);

  int socket_;
  std::string unread_;
};

// `fields` are whole lines.
[[nodiscard]] std::string post_head(std::string_view target, std::size_t length, std::string_view fields = "");
[[nodiscard]] std::string chunked_head(std::string_view target);
[[nodiscard]] std::string chunk(std::string_view bytes);

}  // namespace lzwd::test
