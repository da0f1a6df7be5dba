#pragma once

#include "proto/body/pipeline.hpp"
#include "proto/reply/metadata.hpp"

namespace lzwd {

class Compressor;
class Decompressor;

// The list of layers that one request's body goes through, of which it has only those that it needs:
//
//   form -> JSON document -> decoder -> encoder -> base64
class BodyPath : NonCopyable {
 public:
  // For a body that starts with `head` and has at most `most_bytes`.
  BodyPath(const CodecRequest& request, ByteView head, std::uint64_t most_bytes);

  [[nodiscard]] const CodecRequest& request() const { return request_; }
  [[nodiscard]] std::span<const Layer> layers() const { return layers_; }
  [[nodiscard]] std::size_t memory() const;

  // Where the encoder is, for a caller that spreads it over threads. The number of layers if there is none.
  [[nodiscard]] std::size_t encoder_at() const { return std::min(encoder_at_, layers_.size()); }

  // Whether each KiB that goes in or comes out takes only microseconds.
  [[nodiscard]] bool is_cheap() const { return cheap_; }

  // While the pipeline that runs the layers lives. The outcome is complete once that is done.
  [[nodiscard]] std::uint64_t decoded_bytes() const;
  [[nodiscard]] Outcome outcome() const;

 private:
  void add_decoder(ByteView head, std::uint64_t most_bytes);
  void add_encoder();

  CodecRequest request_;
  std::vector<Layer> layers_;
  std::size_t encoder_at_ = SIZE_MAX;
  bool cheap_ = true;
  const Decompressor* decoder_ = nullptr;
  const Compressor* encoder_ = nullptr;
};

}  // namespace lzwd
