#include "proto/body/body_run.hpp"

#include "codec/files/whole_file.hpp"
#include "codec/stream/compressor.hpp"
#include "codec/stream/decompressor.hpp"
#include "codec/stream/detect.hpp"
#include "proto/body/content_encoding.hpp"
#include "proto/body/json_document.hpp"
#include "proto/body/multipart.hpp"
#include "proto/body/trainer.hpp"
#include "proto/explain/explainer.hpp"
#include "proto/reply/result_name.hpp"

namespace lzwd {
namespace {

// Makes a coder, and leaves a pointer to it in `seen`.
template <class Kind, class... Arguments>
std::unique_ptr<Coder> make_watched(const Kind*& seen, Arguments&&... arguments) {
  auto coder = std::make_unique<Kind>(std::forward<Arguments>(arguments)...);
  seen = coder.get();
  return coder;
}

}  // namespace

BodyRun::BodyRun(Plan plan, DecoderContext context, MoreMemory grow)
    : Pipeline(plan.layers, std::move(grow)), plan_(std::move(plan)), context_(std::move(context)) {
  plan_.context.helpers = context_.helpers;
}

std::size_t BodyRun::head_bytes(const Layer& layer, ByteView head) const {
  using enum Layer::Kind;
  if (layer.kind == form_encoding || layer.kind == file_encoding) return encoding_head_bytes(head);
  if (layer.kind == json_document) return JsonDocument::head_bytes(head);
  if (layer.kind == file_check) return description_bytes;
  return layer.kind == decoder ? detection_bytes : 0;
}

std::unique_ptr<Coder> BodyRun::make_coder(const Layer& layer, ByteView head, const MemoryClaim& claim) {
  CodecRequest& work = plan_.request;
  switch (layer.kind) {
    case Layer::Kind::form_encoding:
    case Layer::Kind::file_encoding:
      return undo_encoding(layer, head, claim);
    case Layer::Kind::form:
      return make_watched(form_, work.boundary, work.operation);
    case Layer::Kind::json_document:
      return JsonDocument::begins(head) ? std::make_unique<JsonDocument>(*work.decode, claim) : nullptr;
    case Layer::Kind::decoder:
      take_as_whole_file(work, head);
      if (work.rewrite) return nullptr;
      context_.claim = claim;
      if (work.encode) context_.discards_output = false;
      context_.dictionary = work.encode ? nullptr : work.dictionary;
      return make_watched(decoder_, *work.decode, std::move(context_));
    case Layer::Kind::file_check:
      check_rewritable(head);
      return nullptr;
    case Layer::Kind::trainer:
      return make_watched(trainer_, work, [this] { return form_ != nullptr ? form_->files() : 1; }, claim);
    case Layer::Kind::explainer:
      return std::make_unique<Explainer>();
    case Layer::Kind::encoder:
      break;
  }
  return make_watched(encoder_, *work.encode, plan_.context);
}

std::unique_ptr<Coder> BodyRun::undo_encoding(const Layer& layer, ByteView head, const MemoryClaim& claim) {
  const Options& decode = *request().decode;
  const Format encoding = request().content_encodings.at(layer.encoding);
  const bool around_form = layer.kind == Layer::Kind::form_encoding;
  const bool innermost = !around_form && layer.encoding + 1 == request().content_encodings.size();
  if (!is_encoded(encoding, head) || (!around_form && form_was_encoded_)) return nullptr;
  if (innermost && !wraps_compressed_data(encoding, head, decode)) return nullptr;
  form_was_encoded_ = around_form;
  return make_watched(content_decoders_.emplace_back(),
                      Options{.format = encoding, .max_output = decode.max_output, .recover = decode.recover},
                      DecoderContext{claim});
}

CodecRequest BodyRun::unwrapped_request() const {
  CodecRequest bare = request();
  if (bare.name.empty() && form_ != nullptr) bare.name = form_->filename();
  bare.boundary.clear();
  bare.content_encodings.clear();
  return bare;
}

std::uint64_t BodyRun::decoded_bytes() const {
  return decoder_ != nullptr ? decoder_->stats().original_bytes : 0;
}

std::string BodyRun::disposition() const {
  return content_disposition(request(),
                             request().name.empty() && form_ != nullptr ? form_->filename() : request().name);
}

Outcome BodyRun::outcome() const {
  Outcome outcome{.disposition = disposition()};
  if (decoder_ != nullptr) {
    outcome.decoded = {*request().decode, decoder_->report()};
    outcome.fault = outcome.decoded->report.fault;
  }
  for (const Decompressor* const outer : content_decoders_) {
    const StreamReport report = outer->report();
    std::ranges::remove_copy(report.details.warnings, std::back_inserter(outcome.other_warnings),
                             Warning::still_compressed);
    if (report.fault) outcome.fault = report.fault;
  }
  if (trainer_ != nullptr) trainer_->add_to(outcome);
  if (encoder_ != nullptr) {
    outcome.encoded = {*request().encode, encoder_->report()};
    outcome.revised_head = encoder_->revised_head();
  }
  return outcome;
}

}  // namespace lzwd
