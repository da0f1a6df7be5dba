#pragma once

#include <exception>
#include <span>

#include "codec/core/bytes.hpp"

namespace lzwd {

// Nothing more can be said to this client.
struct ClientGone : std::exception {};

// The client has finished sending. It may still be reading.
struct InputEnded : ClientGone {};

// A connection, as the code that reads and writes HTTP sees it.
class Transport : NonCopyable {
 public:
  virtual ~Transport() = default;

  // 0 if nothing has arrived. Throws InputEnded or ClientGone.
  virtual std::size_t read_some(std::span<std::uint8_t> room) = 0;

  // Only queues.
  virtual void send(Buffer bytes) = 0;
};

}  // namespace lzwd
