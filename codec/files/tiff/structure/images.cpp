#include "codec/files/tiff/structure/images.hpp"

namespace lzwd::tiff {
namespace {

constexpr std::uint64_t max_predicted_row = 16 * MiB;

}  // namespace

bool Image::can_take(std::uint64_t some_predictor) const {
  if (some_predictor == 1) return true;
  // Readers disagree on whether a complex sample is predicted as one number or as two.
  const bool is_complex = sample_format > sample_format::floating_point + 1;
  if (row.bytes > max_predicted_row || row.sample_bytes > 8 || is_complex) return false;
  if (some_predictor == 2) return std::has_single_bit(row.sample_bytes);
  return some_predictor == 3 && sample_format == sample_format::floating_point && row.sample_bytes >= 2 &&
         (row.sample_bytes <= 4 || row.sample_bytes == 8);
}

std::uint64_t Images::plain_size(std::size_t block) const {
  const Image& image = image_of(block);
  return !image.copied && image.tiled ? image.block_bytes : needed_size(block);
}

std::uint64_t Images::needed_size(std::size_t block) const {
  const Image& image = image_of(block);
  if (image.copied) return blocks[block].stored.size;
  const bool at_bottom =
      (block - image.first_block) % image.blocks_per_plane + image.blocks_across >= image.blocks_per_plane;
  return at_bottom ? image.last_block_bytes : image.block_bytes;
}

std::string Images::name_of(std::size_t block) const {
  const Image& image = all[blocks[block].image];
  const char* const kind = image.tiled ? "tile " : image.is_picture() ? "strip " : "block ";
  return kind + std::to_string(block - image.first_block) + " of directory " + std::to_string(image.directory);
}

}  // namespace lzwd::tiff
