#include "tests/support/running_server.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <gtest/gtest.h>
#include <netinet/tcp.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "proto/common/text.hpp"

namespace lzwd::test {
namespace {

void require(bool succeeded) {
  if (!succeeded) throw std::system_error(errno, std::generic_category());
}

}  // namespace

RunningServer::RunningServer(std::vector<std::string> flags) {
  flags.insert(flags.begin(), {LZWD_BINARY, "--listen", "127.0.0.1:0", "--log-level", "error"});
  std::vector<char*> arguments(flags.size() + 1);
  std::ranges::transform(flags, arguments.begin(), [](std::string& flag) { return flag.data(); });
  std::array<int, 2> output{};
  require(pipe2(output.data(), O_CLOEXEC) == 0);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output[1], STDOUT_FILENO);
  require(posix_spawn(&process_, LZWD_BINARY, &actions, nullptr, arguments.data(), environ) == 0);
  posix_spawn_file_actions_destroy(&actions);
  close(output[1]);
  std::string line;
  for (char letter = 0; read(output[0], &letter, 1) == 1 && letter != '\n';) line += letter;
  close(output[0]);
  port_ = static_cast<std::uint16_t>(std::stoi(line.substr(line.rfind(':') + 1)));
}

RunningServer::~RunningServer() {
  kill(process_, SIGTERM);
  int status = -1;
  waitpid(process_, &status, 0);
  EXPECT_EQ(status, 0);
}

Client::Client(const RunningServer& server) : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  const int on = 1;
  const timeval limit{120, 0};
  setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
  const sockaddr_in address{AF_INET, htons(server.port()), {htonl(INADDR_LOOPBACK)}, {}};
  require(connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0);
}

Client::~Client() {
  close(socket_);
}

void Client::send(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t sent = ::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    require(sent > 0);
    bytes.remove_prefix(sent);
  }
}

void Client::end_sending() const {
  shutdown(socket_, SHUT_WR);
}

bool Client::receive() {
  std::array<char, 65536> bytes;
  const ssize_t count = recv(socket_, bytes.data(), bytes.size(), 0);
  require(count >= 0);
  unread_.append(bytes.data(), count);
  return count != 0;
}

std::string Client::read_bytes(std::size_t count) {
  while (unread_.size() < count) {
    if (!receive()) throw std::runtime_error("closed");
  }
  std::string bytes = unread_.substr(0, count);
  unread_.erase(0, count);
  return bytes;
}

std::string Client::read_line() {
  std::string line;
  while (!line.ends_with("\r\n")) line += read_bytes(1);
  return line.substr(0, line.size() - 2);
}

void Client::read_fields(Response& response) {
  for (std::string line; !(line = read_line()).empty();) {
    response.fields[line.substr(0, line.find(':'))] = line.substr(line.find(':') + 2);
  }
}

Response Client::read_head() {
  const std::string line = read_line();
  EXPECT_EQ(line.substr(0, 9), "HTTP/1.1 ");
  Response response{std::stoi(line.substr(9)), {}, {}};
  read_fields(response);
  return response;
}

std::string Client::read_chunk() {
  std::string bytes = read_bytes(std::stoul(read_line(), nullptr, 16));
  if (!bytes.empty()) EXPECT_EQ(read_line(), "");
  return bytes;
}

Response Client::read_response() {
  Response response = read_head();
  if (response.fields.contains("Transfer-Encoding")) {
    for (std::string bytes; !(bytes = read_chunk()).empty();) response.body += bytes;
    read_fields(response);
  } else {
    response.body = read_bytes(std::stoul(response.fields.at("Content-Length")));
  }
  return response;
}

Response Client::post(std::string_view target, std::string_view body, std::string_view fields) {
  send(post_head(target, body.size(), fields).append(body));
  return read_response();
}

bool Client::sees_close() {
  return unread_.empty() && !receive();
}

std::string post_head(std::string_view target, std::size_t length, std::string_view fields) {
  return "POST " + std::string(target) + " HTTP/1.1\r\nHost: x\r\nContent-Length: " + std::to_string(length) + "\r\n" +
         std::string(fields) + "\r\n";
}

std::string chunked_head(std::string_view target) {
  return "PUT " + std::string(target) + " HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n";
}

std::string chunk(std::string_view bytes) {
  std::string text;
  append_number(text, bytes.size(), 16);
  return text.append("\r\n").append(bytes).append("\r\n");
}

}  // namespace lzwd::test
