#include "codec/files/tiff/encoding_choice.hpp"

#include <array>
#include <map>

#include "codec/files/tiff/block_reader.hpp"
#include "codec/files/tiff/misreading.hpp"
#include "codec/stream/compressor.hpp"

namespace lzwd::tiff {
namespace {

constexpr std::size_t windows = 8;
constexpr std::uint64_t window_bytes = 32 * KiB;
constexpr std::uint64_t most_to_decode = 8 * MiB;

bool is_automatic_choice(const Image& image, const Conventions& conventions, Encoding encoding) {
  if (conventions.imagej && imagej_predictor_misreading(image, encoding)) return false;
  if (encoding.predictor == image.predictor) return true;
  if (encoding.predictor == 3) return conventions.geotiff;
  // Few readers undo predictor 2 on floats or on 64 bits.
  return image.sample_format <= sample_format::signed_integer &&
         image.row.sample_bytes <= (conventions.geotiff ? 4U : 2U);
}

bool is_allowed(const Image& image, const Conventions& conventions, Predictor asked, Encoding encoding) {
  if (encoding.compression == compression::none) return encoding.predictor == 1;
  if (!image.can_take(encoding.predictor)) return false;
  if (asked == Predictor::keep) return encoding.predictor == image.predictor;
  // The JDK loses its place at an odd entry, and so would miss the predictor's tag.
  const bool ours_to_choose = asked == Predictor::automatic || asked == Predictor::portable;
  if (ours_to_choose && image.has_odd_entry) return encoding.predictor == 1;
  if (asked == Predictor::automatic)
    return encoding.predictor == 1 || is_automatic_choice(image, conventions, encoding);
  if (asked == Predictor::portable)
    return encoding.predictor == 1 || (encoding.compression == compression::lzw && image.row.sample_bytes == 1);
  const std::uint64_t named = asked == Predictor::horizontal ? 2 : asked == Predictor::floating_point ? 3 : 1;
  return encoding.predictor == (image.can_take(named) ? named : 1);
}

std::vector<Encoding> candidates(const Image& image, const Conventions& conventions, const FileOptions& options) {
  std::vector<std::uint16_t> compressions{code_of(options.compression)};
  if (options.compression == Compression::smallest) compressions.push_back(compression::lzw);
  std::vector<Encoding> found;
  for (const std::uint16_t code : compressions) {
    for (std::uint64_t predictor = 1; predictor <= 3; ++predictor) {
      if (is_allowed(image, conventions, options.predictor, {code, predictor})) found.push_back({code, predictor});
    }
  }
  return found;
}

// Takes away the encodings that `is_unwanted` names, unless none would be left.
void prefer(std::vector<Encoding>& encodings, const std::function<bool(Encoding)>& is_unwanted) {
  if (!std::ranges::all_of(encodings, is_unwanted)) std::erase_if(encodings, is_unwanted);
}

// With `smallest`, an image that is misread in any compression can stay as it came, and so let the others shrink. If
// there are no others, the caller is better served by the warning. The first round still decodes it, to check it.
void set_aside_misread_images(Images& images) {
  const auto is_always_misread = [](const Image& image) {
    return !image.copied && misreading_of(image, {compression::lzw, 1});
  };
  if (std::ranges::all_of(images.all, [&](const Image& image) { return image.copied || is_always_misread(image); }))
    return;
  for (Image& image : images.all) {
    if (is_always_misread(image)) {
      image.new_compression = compression::none;
      image.why_copied = WhyCopied::would_be_misread;
    }
  }
}

// Compresses a few runs of rows, spread over `blocks`, in each of the encodings.
Encoding smallest_on_sample(const Source& source, const Images& images, const std::vector<std::uint32_t>& blocks,
                            const std::vector<Encoding>& encodings, const DecoderContext& context) {
  std::vector<std::uint64_t> sizes(encodings.size());
  const std::size_t chosen = std::min(blocks.size(), windows);
  for (std::size_t i = 0; i < chosen; ++i) {
    const std::size_t block = blocks[(2 * i + 1) * blocks.size() / (2 * chosen)];
    const Image& image = images.image_of(block);
    BlockReader reader(source, images, block, context);
    const std::uint64_t row = image.can_take(2) || image.can_take(3) ? image.row.bytes : 1;
    const std::uint64_t reach =
        image.compression == compression::none ? reader.left() : std::min(reader.left(), most_to_decode / chosen);
    const std::uint64_t window = std::max<std::uint64_t>(window_bytes / row, 1) * row;
    const std::uint64_t spacing = std::max(reach / (windows / chosen) / row * row, window);
    for (std::size_t k = 0; k < windows / chosen && reader.left() > (k == 0 ? 0 : spacing); ++k) {
      reader.skip((spacing - window) / (k == 0 ? 2 : 1) / row * row);
      Buffer samples;
      reader.read(samples, std::min(window, reader.left()));
      for (std::size_t e = 0; e < encodings.size(); ++e) {
        Buffer predicted(samples.view());
        apply_predictor(encodings[e].predictor, image.row, predicted.from(0));
        Compressor compressor(encoding_of(encodings[e].compression, {}).value());
        drain(compressor, predicted.view(), true, [&](ByteView chunk) { sizes[e] += chunk.size(); });
      }
    }
  }
  return encodings[static_cast<std::size_t>(std::ranges::min_element(sizes) - sizes.begin())];
}

}  // namespace

std::uint16_t code_of(Compression compression) {
  // In the order of enum Compression.
  constexpr std::array codes{compression::lzw, compression::deflate, compression::zstd, compression::none,
                             compression::deflate};
  return codes.at(static_cast<std::size_t>(compression));
}

std::optional<Options> encoding_of(std::uint16_t code, const FileOptions& options) {
  if (code == compression::none) return std::nullopt;
  if (code == compression::lzw) return Options{Format::tiff, options.best};
  return Options{code == compression::zstd ? Format::zstd : Format::zlib, options.best, options.level};
}

void choose_encodings(const Source& source, Images& images, const Conventions& conventions, const FileOptions& options,
                      const FileContext& context) {
  if (context.avoids_misreading && options.compression == Compression::smallest) set_aside_misread_images(images);
  // Pages that are laid out alike are sampled together, which is quicker and gives them all one encoding.
  using Shape = std::array<std::uint64_t, 5>;
  std::map<std::pair<Shape, Shape>, std::vector<Image*>> alike;
  for (Image& image : images.all) {
    if (image.copied || image.why_copied == WhyCopied::would_be_misread) continue;
    const Shape layout{image.row.bytes, image.row.stride, image.predictor, image.tiled ? 1U : 0U,
                       (image.has_odd_entry ? 1U : 0U) + (image.reversed_bits ? 2U : 0U)};
    alike[{image.shape(), layout}].push_back(&image);
  }
  std::map<Shape, std::uint16_t> compression_of_series;
  for (const auto& [kind, group] : alike) {
    const Image& first = *group[0];
    std::vector<Encoding> encodings = candidates(first, conventions, options);
    if (const auto series = compression_of_series.find(first.shape()); series != compression_of_series.end())
      prefer(encodings, [&series](Encoding each) { return each.compression != series->second; });
    if (context.avoids_misreading)
      prefer(encodings, [&first](Encoding each) { return misreading_of(first, each).has_value(); });
    std::vector<std::uint32_t> blocks;
    for (const Image* const image : group) {
      for (std::size_t i = image->first_block; encodings.size() > 1 && i < image->first_block + image->blocks; ++i) {
        if (images.blocks[i].stored.size != 0) blocks.push_back(static_cast<std::uint32_t>(i));
      }
    }
    const Encoding best = smallest_on_sample(source, images, blocks, encodings, context.decoder);
    compression_of_series.emplace(first.shape(), best.compression);
    for (Image* const image : group) {
      image->new_compression = best.compression;
      image->new_predictor = best.predictor;
    }
  }
}

}  // namespace lzwd::tiff
