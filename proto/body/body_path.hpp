#pragma once

#include "proto/body/pipeline.hpp"
#include "proto/reply/metadata.hpp"

namespace lzwd {

class Compressor;
class Decompressor;
class MultipartReader;
class Trainer;

// What the place that runs a request allows.
struct Host {
  std::size_t threads_memory = 0;  // See Context.
  DictionaryFinder find_dictionary{};
  bool can_revise_stream = false;
  std::optional<std::uint64_t> input_size{};  // If it is sure.
};

// The list of layers that one request's body goes through, of which it has only those that it needs:
//
//   content encoding -> form -> JSON document -> decoder -> encoder -> base64
//
// A whole TIFF or GIF file is no stream, so a Rewriter takes the place of the document, decoder and encoder. The host
// runs that.
class BodyPath : NonCopyable {
 public:
  // For a body that starts with `head` and has at most `most_bytes`.
  BodyPath(const CodecRequest& request, ByteView head, std::uint64_t most_bytes, const Host& host = {});

  [[nodiscard]] const CodecRequest& request() const { return request_; }
  [[nodiscard]] std::span<const Layer> layers() const { return layers_; }
  [[nodiscard]] std::size_t memory() const;

  // The layers before and after the encoder or the rewriter, for a host that spreads that over threads.
  [[nodiscard]] std::span<const Layer> first_layers() const {
    return layers().first(std::min(first_count_, layers_.size()));
  }
  [[nodiscard]] std::span<const Layer> last_layers() const {
    return layers().subspan(first_layers().size() + (request_.encode ? 1 : 0));
  }

  // For the encoder or the rewriter. It allows one thread, and memory() counts that.
  [[nodiscard]] const Context& context() const { return context_; }

  // False if more first bytes could change the path.
  [[nodiscard]] bool is_settled() const { return settled_; }

  // Whether each KiB that goes in or comes out takes only microseconds.
  [[nodiscard]] bool is_cheap() const { return cheap_; }

  // Throws if a whole file's samples are not what the request expects.
  void check(const FileReport& file) const;

  // Once there is output: the Content-Disposition for it, if the URL or the form named the file.
  [[nodiscard]] std::string disposition() const;

  // While the pipeline that runs the layers lives. The outcome is complete once that is done.
  [[nodiscard]] std::uint64_t decoded_bytes() const;
  [[nodiscard]] Outcome outcome() const;

 private:
  void add_content_encodings(ByteView head, bool round_form);
  void add_form(ByteView& head, Buffer& file);
  void add_decoder(ByteView head, std::uint64_t most_bytes);
  void add_encoder(std::uint64_t most_bytes, const Host& host);
  void add_rewriter();

  CodecRequest request_;
  Context context_;
  std::vector<Layer> layers_;
  std::size_t first_count_ = SIZE_MAX;
  bool settled_ = true;
  bool cheap_ = true;
  std::vector<const Decompressor*> content_decoders_;
  bool form_was_encoded_ = false;
  const MultipartReader* form_ = nullptr;
  const Decompressor* decoder_ = nullptr;
  const Compressor* encoder_ = nullptr;
  const Trainer* trainer_ = nullptr;
};

}  // namespace lzwd
