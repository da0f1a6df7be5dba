#include "proto/body/body_path.hpp"

#include "codec/core/stats.hpp"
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

template <class Kind, class... Arguments>
Layer layer_of(std::size_t memory, Arguments... arguments) {
  return {memory, [=](ByteView, const MemoryClaim&) { return std::make_unique<Kind>(arguments...); }};
}

}  // namespace

BodyPath::BodyPath(const CodecRequest& request, ByteView head, std::uint64_t most_bytes, const Host& host)
    : request_(request),
      context_{.threads = 1,
               .threads_memory = host.threads_memory,
               .dictionary = request.dictionary,
               .find_dictionary = host.find_dictionary} {
  layers_.reserve(4);
  Buffer file;
  const bool encoded = !request.content_encodings.empty() && (head.size() < 4 || detect(head) != nullptr);
  if (!request.boundary.empty()) {
    // HTTP's meaning is that the whole form is encoded, but some clients mean only its file.
    add_content_encodings(head, true);
    if (encoded) head = {};
    add_form(head, file);
  }
  add_content_encodings(head, false);
  if (encoded || (!request.content_encodings.empty() && detect(head) != nullptr)) head = {};
  if (request.operation == Operation::decompress && !request.decode->format) {
    settled_ = head.size() >= 4 || !request.content_encodings.empty();
    if (is_tiff_file(head))
      request_.rewrite = FileOptions{.compression = Compression::none, .max_output = request.decode->max_output};
  }
  if (request_.rewrite) {
    add_rewriter();
  } else if (request.decode) {
    add_decoder(head, most_bytes);
  }
  if (request.encode) add_encoder(most_bytes, host);
  if (request.operation == Operation::train) {
    layers_.push_back({Trainer::memory(most_bytes), [this](ByteView, const MemoryClaim&) {
                         auto trainer = std::make_unique<Trainer>(request_.dictionary_size);
                         trainer_ = trainer.get();
                         return trainer;
                       }});
    cheap_ = false;
  }
  if (request.operation == Operation::explain) {
    layers_.push_back(layer_of<Explainer>(Explainer::memory(most_bytes)));
    cheap_ = false;
  }
  if (request.mode == ResponseMode::json) layers_.push_back(layer_of<Base64Encoder>(Base64Encoder::memory));
}

void BodyPath::add_content_encodings(ByteView head, bool round_form) {
  for (const Format& encoding : request_.content_encodings) {
    const bool innermost = !round_form && &encoding == &request_.content_encodings.back();
    const auto make = [=, this](ByteView start, const MemoryClaim& claim) -> std::unique_ptr<Coder> {
      const Options& decode = *request_.decode;
      if (!is_encoded(encoding, start) || (!round_form && form_was_encoded_)) return nullptr;
      if (innermost && !wraps_compressed_data(encoding, start, decode)) return nullptr;
      form_was_encoded_ = round_form;
      auto decoder = std::make_unique<Decompressor>(
          Options{.format = encoding, .max_output = decode.max_output, .recover = decode.recover}, Context{claim});
      content_decoders_.push_back(decoder.get());
      return decoder;
    };
    layers_.push_back({info_of(encoding).decoder_memory(head) + encoding_head_bytes({}), make, encoding_head_bytes});
    cheap_ = false;
  }
}

// Leaves in `head` as much of the form's file as it held.
void BodyPath::add_form(ByteView& head, Buffer& file) {
  layers_.push_back({MultipartReader::memory, [this](ByteView, const MemoryClaim&) {
                       auto reader = std::make_unique<MultipartReader>(request_.boundary, request_.operation);
                       form_ = reader.get();
                       return reader;
                     }});
  MultipartReader form(request_.boundary, request_.operation);
  drain(form, head, false, [&file](ByteView piece) { file.append(piece); });
  head = file.view();
}

void BodyPath::add_decoder(ByteView head, std::uint64_t most_bytes) {
  const bool is_json = JsonDocument::begins(head);
  const bool stripped =
      request_.url_encoded && !is_json && as_text(head).find_first_of({"\r\n\0", 3}) == std::string::npos;
  const std::string_view advice =
      stripped ? "It looks sent by curl -d, which drops line ends and zeros: use curl -T." : "";
  layers_.push_back({is_json ? JsonDocument::memory(most_bytes) : 0,
                     [this](ByteView start, const MemoryClaim& claim) {
                       return JsonDocument::begins(start) ? std::make_unique<JsonDocument>(*request_.decode, claim)
                                                          : nullptr;
                     },
                     JsonDocument::head_bytes});
  layers_.push_back({Decompressor::memory(*request_.decode, head), [this, advice](ByteView, const MemoryClaim& claim) {
                       auto decoder = std::make_unique<Decompressor>(
                           *request_.decode, Context{.claim = claim,
                                                     .advice = advice,
                                                     .dictionary = request_.encode ? nullptr : request_.dictionary,
                                                     .find_dictionary = context_.find_dictionary});
                       decoder_ = decoder.get();
                       return decoder;
                     }});
  const FormatInfo* const format = request_.decode->format ? &target_of(*request_.decode) : detect(head);
  cheap_ = cheap_ && !is_json && format != nullptr;
}

void BodyPath::add_encoder(std::uint64_t most_bytes, const Host& host) {
  const FormatInfo& format = target_of(*request_.encode);
  const bool is_the_body = !request_.decode && request_.boundary.empty();
  if (!request_.decode && most_bytes <= 256 * KiB) context_.threads = 0;  // They would go unused.
  context_.can_revise_head = request_.mode != ResponseMode::stream || host.can_revise_stream;
  if (is_the_body) context_.input_size = host.input_size;
  first_count_ = layers_.size();
  layers_.push_back({format.plan(*request_.encode, context_).memory, [this](ByteView, const MemoryClaim&) {
                       auto encoder = std::make_unique<Compressor>(*request_.encode, context_);
                       encoder_ = encoder.get();
                       return encoder;
                     }});
  cheap_ = cheap_ && !request_.encode->best && request_.encode->level <= 6;
}

void BodyPath::add_rewriter() {
  // This layer only refuses other data before it is all spooled.
  layers_.push_back({rewriter_memory(*request_.rewrite),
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

std::string BodyPath::disposition() const {
  return content_disposition(request_, request_.name.empty() && form_ != nullptr ? form_->filename() : request_.name);
}

Outcome BodyPath::outcome() const {
  Outcome outcome{.disposition = disposition()};
  if (decoder_ != nullptr) outcome.decoded = {*request_.decode, decoder_->report()};
  for (const Decompressor* const outer : content_decoders_) {
    const Report report = outer->report();
    std::vector<Warning>& warnings = outcome.decoded->report.figures.warnings;
    for (const Warning warning : report.figures.warnings) {
      if (warning != Warning::still_compressed && std::ranges::count(warnings, warning) == 0)
        warnings.push_back(warning);
    }
    if (report.fault) outcome.decoded->report.fault = report.fault;
  }
  if (trainer_ != nullptr) outcome.training = trainer_->training();
  if (encoder_ != nullptr) outcome.encoded = {*request_.encode, encoder_->report()};
  return outcome;
}

}  // namespace lzwd
