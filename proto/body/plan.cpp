#include "proto/body/plan.hpp"

#include "codec/files/whole_file.hpp"
#include "codec/stream/decompressor.hpp"
#include "codec/stream/detect.hpp"
#include "proto/body/base64.hpp"
#include "proto/body/content_encoding.hpp"
#include "proto/body/json_document.hpp"
#include "proto/body/multipart.hpp"
#include "proto/body/trainer.hpp"
#include "proto/explain/explainer.hpp"

namespace lzwd {
namespace {

// Returns the start of what the encodings wrap, which is unknown, and so empty, if any of them applies.
ByteView plan_encodings(Plan& plan, Layer::Kind kind, ByteView start) {
  const std::vector<Format>& encodings = plan.request.content_encodings;
  if (encodings.empty()) return start;
  for (std::size_t i = 0; i < encodings.size(); ++i)
    plan.layers.push_back({kind, info_of(encodings[i]).decoder_memory(start) + encoding_head_bytes({}), i});
  const bool may_be_encoded = start.size() < 4 || detect(start) != nullptr;
  return may_be_encoded ? ByteView() : start;
}

// Returns as much of the file as `start` shows, which may lie in `scratch`.
ByteView plan_wrappers(Plan& plan, ByteView start, Buffer& scratch) {
  if (!plan.request.boundary.empty()) {
    // HTTP's meaning is that the whole form is encoded, but some clients mean only its file.
    start = plan_encodings(plan, Layer::Kind::form_encoding, start);
    plan.layers.push_back({Layer::Kind::form, MultipartReader::memory});
    MultipartReader form(plan.request.boundary, plan.request.operation);
    drain(form, start, false, [&scratch](ByteView chunk) { scratch.append(chunk); });
    start = scratch.view();
  }
  return plan_encodings(plan, Layer::Kind::file_encoding, start);
}

void plan_encoder(Plan& plan, std::uint64_t most_bytes, EncoderContext context) {
  const CodecRequest& request = plan.request;
  const bool encodes_body_itself = !request.decode && !plan.has_wrappers();
  const bool is_short = !request.decode && most_bytes <= 256 * KiB;
  // A library's threads cannot be given back, so the plan counts only those that the input could keep busy.
  constexpr std::uint64_t input_for_a_thread = 2 * MiB;
  const std::uint64_t busy_threads = encodes_body_itself ? most_bytes / input_for_a_thread + 1 : UINT64_MAX;
  context.threads = is_short ? 0 : static_cast<unsigned>(std::clamp<std::uint64_t>(context.threads, 1, busy_threads));
  context.dictionary = request.dictionary;
  if (encodes_body_itself) {
    context.most_input = most_bytes;
  } else {
    context.input_size.reset();
  }
  plan.context = std::move(context);

  const Options& options = *request.encode;
  const EncoderPlan encoder = target_of(options).plan(options, plan.context);
  plan.layers.push_back({Layer::Kind::encoder, encoder.memory});
  constexpr std::int64_t highest_cheap_level = 6;
  const bool has_costly_level = options.best || options.level.value_or(0) > highest_cheap_level;
  if (has_costly_level) plan.cheap = false;
  plan.has_long_steps = options.best || (target_of(options).has_long_steps && !(is_short && plan.cheap));
}

}  // namespace

void take_as_whole_file(CodecRequest& request, ByteView head) {
  const bool detects_format = request.decode && !request.encode && !request.decode->format;
  if (!detects_format || !is_whole_file(Format::tiff, head)) return;
  request.rewrite = FileOptions{.compression = Compression::none, .max_output = request.decode->max_output};
}

Plan make_plan(const CodecRequest& request, ByteView start, std::uint64_t most_bytes, EncoderContext allowed) {
  Plan plan{request, {}};
  plan.cheap = request.content_encodings.empty() && works_on_streams(request.operation);
  plan.is_large = most_bytes > 512 * KiB && most_bytes != UINT64_MAX;
  Buffer scratch;
  start = plan_wrappers(plan, start, scratch);
  take_as_whole_file(plan.request, start);

  if (plan.request.rewrite) {
    plan.layers.push_back({Layer::Kind::file_check, rewriter_memory(*plan.request.rewrite)});
    plan.cheap = false;
  } else if (request.decode) {
    plan.may_hide_file = JsonDocument::begins(start);
    plan.layers.push_back({Layer::Kind::json_document, plan.may_hide_file ? JsonDocument::memory(most_bytes) : 0});
    plan.layers.push_back({Layer::Kind::decoder, Decompressor::memory(*request.decode, start)});
    const FormatInfo* const format = request.decode->format ? &info_of(*request.decode->format) : detect(start);
    plan.cheap = plan.cheap && !plan.may_hide_file && format != nullptr;
    if (format != nullptr && format->dictionary_id != nullptr) plan.dictionary_id = format->dictionary_id(start);
  }
  if (request.operation == Operation::train)
    plan.layers.push_back({Layer::Kind::trainer, Trainer::forecast(start, most_bytes)});
  if (request.operation == Operation::explain)
    plan.layers.push_back({Layer::Kind::explainer, Explainer::memory(most_bytes)});
  if (request.encode) plan_encoder(plan, most_bytes, std::move(allowed));
  if (request.mode == ResponseMode::json) plan.memory = Base64Encoder::memory;
  for (const Layer& layer : plan.layers) plan.memory += layer.memory;
  return plan;
}

}  // namespace lzwd
