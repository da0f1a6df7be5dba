#pragma once

#include "codec/core/bytes.hpp"

namespace lzwd::gzip {

// Bare Deflate data, by a library.
class Inflater : NonCopyable {
 public:
  struct Result {
    bool ended = false;
    const char* fault = nullptr;
    Buffer read_ahead{};  // The bytes that the library read past the end of the stream.
  };

  virtual ~Inflater() = default;
  virtual void reset() = 0;

  // Adds up to `room` bytes to `out`. With fewer, it has taken all of `input`, or ended, or met a fault.
  virtual Result inflate(ByteView& input, Buffer& out, std::size_t room) = 0;
};

// ISA-L is about three times as fast as zlib. Only zlib is `exact`: it gives every byte that comes before a fault.
[[nodiscard]] std::unique_ptr<Inflater> make_inflater(bool exact);

}  // namespace lzwd::gzip
