#include "codec/files/tiff/misreading.hpp"

namespace lzwd::tiff {
namespace {

using Cause = Misreading::Cause;

constexpr std::string_view imagej = "ImageJ 1.53t";

// ImageJ refuses these, which is no misreading.
bool imagej_refuses(const Image& image, Encoding encoding) {
  return image.tiled || encoding.compression == compression::zstd;
}

// Pillow swaps the bytes of these twice once they are compressed.
bool pillow_swaps_twice(const Image& image) {
  if (!image.row.big_endian || image.samples_per_pixel != 1) return false;
  if (image.sample_format == sample_format::floating_point) return image.row.sample_bytes == 4;
  return image.sample_format == sample_format::signed_integer &&
         (image.row.sample_bytes == 2 || image.row.sample_bytes == 4);
}

Message remedy_for(Cause cause) {
  return cause == Cause::predictor ? option_term("predictor", "portable") : option_term("compression", "none");
}

}  // namespace

std::optional<Misreading> imagej_predictor_misreading(const Image& image, Encoding encoding) {
  if (imagej_refuses(image, encoding) || encoding.predictor == 1) return std::nullopt;
  if (encoding.predictor == 3) return Misreading{imagej, "predictor 3", Cause::predictor};
  if (image.row.sample_bytes == 4) return Misreading{imagej, "a predictor on 32 bits", Cause::predictor};
  if (encoding.compression == compression::deflate)
    return Misreading{"ImageJ before 1.53v", "Deflate with a predictor", Cause::predictor};
  return std::nullopt;
}

std::optional<Misreading> misreading_of(const Image& image, Encoding encoding) {
  if (encoding.compression == compression::none) return std::nullopt;
  if (pillow_swaps_twice(image))
    return Misreading{"Pillow 9.4 to 12.3", "compressed big-endian signed or floating-point samples",
                      Cause::any_compression};
  if (!image.tiled && image.bits_per_sample == 1 && image.samples_per_pixel == 1)
    return Misreading{imagej, "a compressed image of one bit a pixel", Cause::any_compression};
  // It decodes the first plane for each colour.
  if (!image.tiled && image.samples_per_pixel > image.row.stride && image.row.sample_bytes == 2)
    return Misreading{imagej, "compressed planar samples of 16 bits", Cause::any_compression};
  // It takes three samples for each pixel.
  if (!image.tiled && image.samples_per_pixel == 4 && image.row.sample_bytes == 2)
    return Misreading{imagej, "compressed strips of four 16-bit samples a pixel", Cause::any_compression};
  if (image.reversed_bits) {
    const bool is_deflate = encoding.compression == compression::deflate;
    return Misreading{is_deflate ? "ImageIO of JDK 17" : imagej, "this compression with FillOrder 2",
                      Cause::any_compression};
  }
  if (image.has_odd_entry && encoding.predictor != 1)
    return Misreading{"ImageIO of JDK 17", "a predictor in a directory with a UTF-8 tag or an empty entry",
                      Cause::predictor};
  return imagej_predictor_misreading(image, encoding);
}

Message describe_misreading(const Images& images) {
  std::optional<Misreading> worst;
  for (const Image& image : images.all) {
    if (image.copied) continue;
    const std::optional<Misreading> found = misreading_of(image, {image.new_compression, image.new_predictor});
    if (found && (!worst || worst->cause == Cause::predictor)) worst = found;
  }
  if (!worst) return {};
  return "The result is valid, but " + std::string(worst->reader) + " misreads " + std::string(worst->what) + ". " +
         remedy_for(worst->cause) + " avoids that.";
}

}  // namespace lzwd::tiff
