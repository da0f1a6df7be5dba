// Which compression and predictor each image gets.
#pragma once

#include "codec/files/tiff/structure/conventions.hpp"

namespace lzwd::tiff {

// TIFF's number for a compression. For `smallest` it is Deflate's, which takes the most memory of its choices.
[[nodiscard]] std::uint16_t code_of(Compression compression);

// How blocks are compressed under TIFF's compression `code`. Empty for no compression.
[[nodiscard]] std::optional<Options> encoding_of(std::uint16_t code, const FileOptions& options);
[[nodiscard]] inline std::optional<Options> encoding_of(const Image& image, const FileOptions& options) {
  return image.copied ? std::nullopt : encoding_of(image.new_compression, options);
}

// Sets each image's new_compression and new_predictor. Where there is a choice, a sample of its rows decides.
void choose_encodings(const Source& source, Images& images, const Conventions& conventions, const FileOptions& options,
                      const FileContext& context);

}  // namespace lzwd::tiff
