#include "proto/body/body_path.hpp"

#include "codec/core/stats.hpp"
#include "codec/stream/compressor.hpp"
#include "codec/stream/decompressor.hpp"
#include "codec/stream/detect.hpp"
#include "proto/body/json_document.hpp"
#include "proto/body/multipart.hpp"
#include "proto/explain/explainer.hpp"

namespace lzwd {
namespace {

template <class Kind, class... Arguments>
Layer layer_of(std::size_t memory, Arguments... arguments) {
  return {memory, [=](ByteView, const MemoryClaim&) { return std::make_unique<Kind>(arguments...); }};
}

}  // namespace

BodyPath::BodyPath(const CodecRequest& request, ByteView head, std::uint64_t most_bytes) : request_(request) {
  Buffer file;
  if (!request.boundary.empty()) {
    layers_.push_back(layer_of<MultipartReader>(MultipartReader::memory, request.boundary, request.operation));
    MultipartReader form(request.boundary, request.operation);
    drain(form, head, false, [&file](ByteView piece) { file.append(piece); });
    head = file.view();
  }
  if (request.operation == Operation::decompress && !request.decode->format) {
    settled_ = head.size() >= 4;
    if (is_tiff_file(head))
      request_.rewrite = FileOptions{.compression = Compression::none, .max_output = request.decode->max_output};
  }
  if (request_.rewrite) {
    add_rewriter();
  } else if (request.decode) {
    add_decoder(head, most_bytes);
  }
  if (request.encode) add_encoder();
  if (request.operation == Operation::explain) {
    layers_.push_back(layer_of<Explainer>(Explainer::memory(most_bytes)));
    cheap_ = false;
  }
  if (request.mode == ResponseMode::json) layers_.push_back(layer_of<Base64Encoder>(Base64Encoder::memory));
}

void BodyPath::add_decoder(ByteView head, std::uint64_t most_bytes) {
  const bool is_json = JsonDocument::begins(head);
  layers_.push_back({is_json ? JsonDocument::memory(most_bytes) : 0,
                     [this](ByteView start, const MemoryClaim& claim) {
                       return JsonDocument::begins(start) ? std::make_unique<JsonDocument>(*request_.decode, claim)
                                                          : nullptr;
                     },
                     JsonDocument::head_bytes});
  layers_.push_back({Decompressor::memory(*request_.decode, head), [this](ByteView, const MemoryClaim& claim) {
                       auto decoder = std::make_unique<Decompressor>(*request_.decode, Context{claim});
                       decoder_ = decoder.get();
                       return decoder;
                     }});
  const FormatInfo* const format = request_.decode->format ? &target_of(*request_.decode) : detect(head);
  cheap_ = !is_json && format != nullptr && format->cheap_to_start;
}

void BodyPath::add_encoder() {
  const FormatInfo& format = target_of(*request_.encode);
  first_count_ = layers_.size();
  layers_.push_back({format.plan(*request_.encode, {}).memory, [this](ByteView, const MemoryClaim&) {
                       auto encoder = std::make_unique<Compressor>(*request_.encode);
                       encoder_ = encoder.get();
                       return encoder;
                     }});
  cheap_ = cheap_ && !request_.encode->best && format.cheap_to_start;
}

void BodyPath::add_rewriter() {
  // This layer only refuses other data before it is all spooled.
  layers_.push_back({rewriter_memory(*request_.rewrite, {}),
                     [](ByteView start, const MemoryClaim&) {
                       check_rewritable(start);
                       return nullptr;
                     },
                     [](ByteView) { return description_bytes; }});
  first_count_ = layers_.size();
  cheap_ = false;
}

void BodyPath::check(const FileReport& file) const {
  if (request_.decode) check_expected(*request_.decode, file.samples.stats);
}

std::size_t BodyPath::memory() const {
  std::size_t sum = 0;
  for (const Layer& layer : layers_) sum += layer.memory;
  return sum;
}

std::uint64_t BodyPath::decoded_bytes() const {
  return decoder_ != nullptr ? decoder_->stats().original_bytes : 0;
}

Outcome BodyPath::outcome() const {
  Outcome outcome;
  if (decoder_ != nullptr) outcome.decoded = {*request_.decode, decoder_->report()};
  if (encoder_ != nullptr) outcome.encoded = {*request_.encode, encoder_->report()};
  return outcome;
}

}  // namespace lzwd
