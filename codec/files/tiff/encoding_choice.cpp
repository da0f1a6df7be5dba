#include "codec/files/tiff/predictor_choice.hpp"

#include <array>
#include <map>

#include "codec/files/tiff/block_reader.hpp"
#include "codec/stream/compressor.hpp"

namespace lzwd::tiff {
namespace {

constexpr std::size_t windows = 8;
constexpr std::uint64_t window_bytes = 32 * KiB;
constexpr std::uint64_t most_to_decode = 8 * MiB;

// Those that the usual readers of such an image take: few undo predictor 2 on floats or on 64 bits.
std::vector<std::uint64_t> candidates(const Image& image, bool imagej) {
  const bool integers = image.sample_format <= 2;
  std::vector<std::uint64_t> found{1};
  if (image.can_take(2) && (image.predictor == 2 || (integers && image.row.sample_bytes <= (imagej ? 2U : 4U))))
    found.push_back(2);
  if (image.can_take(3) && !imagej) found.push_back(3);
  return found;
}

// Compresses a few runs of rows, spread over `blocks`, with each candidate.
std::uint64_t smallest_on_sample(const Source& source, const Images& images, const std::vector<std::uint32_t>& blocks,
                                 const std::vector<std::uint64_t>& predictors, Format format, const Context& context) {
  std::vector<std::uint64_t> sizes(predictors.size());
  const std::size_t chosen = std::min(blocks.size(), windows);
  for (std::size_t i = 0; i < chosen; ++i) {
    const std::size_t block = blocks[(2 * i + 1) * blocks.size() / (2 * chosen)];
    const Image& image = images.all[images.blocks[block].image];
    BlockReader reader(source, images, block, context);
    const std::uint64_t row = image.row.bytes;
    const std::uint64_t reach =
        image.compression == compression::none ? reader.left() : std::min(reader.left(), most_to_decode / chosen);
    const std::uint64_t window = std::max<std::uint64_t>(window_bytes / row, 1) * row;
    const std::uint64_t spacing = std::max(reach / (windows / chosen) / row * row, window);
    for (std::size_t k = 0; k < windows / chosen && reader.left() > (k == 0 ? 0 : spacing); ++k) {
      reader.skip((spacing - window) / (k == 0 ? 2 : 1) / row * row);
      Buffer samples;
      reader.read(samples, std::min(window, reader.left()));
      for (std::size_t p = 0; p < predictors.size(); ++p) {
        Buffer predicted(samples.view());
        apply_predictor(predictors[p], image.row, predicted.from(0));
        Compressor compressor({format});
        drain(compressor, predicted.view(), true, [&](ByteView piece) { sizes[p] += piece.size(); });
      }
    }
  }
  return predictors[static_cast<std::size_t>(std::ranges::min_element(sizes) - sizes.begin())];
}

}  // namespace

void choose_predictors(const Source& source, Images& images, const Conventions& conventions, Predictor asked,
                       Format format, const Context& context) {
  // The pages of a stack are sampled together, which is quicker and gives them all one predictor.
  std::map<std::array<std::uint64_t, 6>, std::vector<Image*>> alike;
  for (Image& image : images.all) {
    if (image.copied) continue;
    if (asked == Predictor::automatic) {
      alike[{image.row.bytes, image.row.sample_bytes, image.row.stride, image.sample_format, image.blocks,
             image.predictor}]
          .push_back(&image);
    }
    const std::uint64_t named = asked == Predictor::horizontal ? 2 : asked == Predictor::floating_point ? 3 : 1;
    image.new_predictor = asked == Predictor::keep ? image.predictor : image.can_take(named) ? named : 1;
  }
  for (const auto& [kind, group] : alike) {
    const std::vector<std::uint64_t> predictors = candidates(*group[0], conventions.imagej);
    if (predictors.size() == 1) continue;
    std::vector<std::uint32_t> blocks;
    for (const Image* const image : group) {
      for (std::size_t i = image->first_block; i < image->first_block + image->blocks; ++i) {
        if (images.blocks[i].stored.size != 0) blocks.push_back(static_cast<std::uint32_t>(i));
      }
    }
    const std::uint64_t best = smallest_on_sample(source, images, blocks, predictors, format, context);
    for (Image* const image : group) image->new_predictor = best;
  }
}

}  // namespace lzwd::tiff
