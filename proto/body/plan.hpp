// Decides what a body will go through and how much memory that takes, without running anything:
//
//   Content-Encoding -> form -> JSON document -> decoder -> encoder
//
// A whole TIFF or GIF file is not a stream, so a rewriter takes the place of the decoder and the encoder.
#pragma once

#include "proto/request/codec_request.hpp"

namespace lzwd {

// One step that the bytes go through. A layer that finds nothing to undo lets them pass.
struct Layer {
  enum class Kind : std::uint8_t {
    form_encoding,  // A Content-Encoding around a whole form.
    form,
    file_encoding,  // A Content-Encoding around the data itself.
    json_document,
    decoder,
    file_check,  // Refuses data that is not TIFF or GIF before all of it is spooled.
    trainer,
    explainer,
    encoder,
  };
  Kind kind;
  std::size_t memory;        // A forecast. The layer's coder claims any more that it needs.
  std::size_t encoding = 0;  // A Content-Encoding's index in the request's list.
};

struct Plan {
  CodecRequest request;    // `rewrite` is set if the body's start shows a whole file.
  EncoderContext context;  // `memory` counts the library threads that it allows.
  std::vector<Layer> layers{};
  std::size_t memory = 0;
  std::uint32_t dictionary_id = 0;  // The trained dictionary that the start of the data names, if any.
  bool cheap = true;                // Each KiB that goes in or comes out takes only microseconds.
  bool has_long_steps = false;      // Its encoder cannot keep to a time slice.
  bool is_large = false;            // The input is known to be large.
  bool may_hide_file = false;       // A whole file may show only once the wrappers are off.

  [[nodiscard]] bool has_wrappers() const { return !request.boundary.empty() || !request.content_encodings.empty(); }
};

// For a body that begins with `start` and has at most `most_bytes`. `allowed` is what the caller can offer an encoder.
[[nodiscard]] Plan make_plan(const CodecRequest& request, ByteView start, std::uint64_t most_bytes,
                             EncoderContext allowed = {});

// If `head` begins a whole TIFF file and the request is to decompress whatever comes, this makes it a request to
// rewrite the file with no compression.
void take_as_whole_file(CodecRequest& request, ByteView head);

}  // namespace lzwd
