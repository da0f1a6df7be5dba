#include "proto/body/content_encoding.hpp"

#include "codec/stream/decompressor.hpp"
#include "codec/stream/detect.hpp"
#include "proto/body/json_document.hpp"

namespace lzwd {

std::size_t encoding_head_bytes(ByteView head) {
  return head.size() < detection_bytes || detect(head) != nullptr ? 160 * KiB : detection_bytes;
}

bool is_encoded(Format encoding, ByteView head) {
  return detect(head) == &info_of(encoding);
}

bool wraps_compressed_data(Format encoding, ByteView head, const Options& decode) {
  if (decode.format.value_or(encoding) != encoding) return true;
  Buffer inner;
  Decompressor trial({.format = encoding, .recover = true});
  try {
    for (Step step{}; step.next != Step::Next::done && inner.size() < KiB;) {
      step = trial.step(head, true);
      inner.fill_from(step.output, KiB);
    }
  } catch (const Error&) {
    return false;
  }
  // Other JSON is what a labelled body most often holds.
  const bool is_document =
      JsonDocument::begins(inner.view()) && as_text(inner.view()).find("\"compressed_bytes\"") != std::string::npos;
  const bool is_tiff_file = !decode.format && is_whole_file(Format::tiff, inner.view());
  return is_document || is_tiff_file ||
         (looks_compressed(inner.view()) && choose_format(decode.format, inner.view()) != nullptr);
}

}  // namespace lzwd
