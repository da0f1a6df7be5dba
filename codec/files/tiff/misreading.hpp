// The valid results for which a common reader shows wrong values, or that it cannot open though it opens the input.
#pragma once

#include "codec/files/tiff/structure/images.hpp"

namespace lzwd::tiff {

struct Encoding {
  std::uint16_t compression;
  std::uint64_t predictor;
};

struct Misreading {
  std::string_view reader;  // With the versions that were tried.
  std::string_view what;
  enum class Cause : std::uint8_t { predictor, any_compression } cause;
};

[[nodiscard]] std::optional<Misreading> imagej_predictor_misreading(const Image& image, Encoding encoding);

// Any reader's. One that every compression brings on comes first.
[[nodiscard]] std::optional<Misreading> misreading_of(const Image& image, Encoding encoding);

// Names the reader and the option that avoids all misreading of the images, as they will be written. Empty if there is
// none.
[[nodiscard]] Message describe_misreading(const Images& images);

}  // namespace lzwd::tiff
