// The data that a file's directories point at, and how its samples are laid out.
#pragma once

#include <array>

#include "codec/files/tiff/structure/directories.hpp"
#include "codec/files/tiff/structure/predictor.hpp"

namespace lzwd::tiff {

namespace compression {
inline constexpr std::uint16_t none = 1, lzw = 5, old_jpeg = 6, deflate = 8, packbits = 32773, old_deflate = 32946,
                               zstd = 50000;
}  // namespace compression

namespace sample_format {
inline constexpr std::uint64_t unsigned_integer = 1, signed_integer = 2, floating_point = 3, complex_floating_point = 6;
}  // namespace sample_format

// A strip, a tile, or other bytes that a tag points at.
struct Block {
  Range stored;  // Empty if it is sparse.
  std::uint32_t image;
  std::uint32_t crc32 = 0;  // The CRC-32 of its samples, once it has been read.
  Range written{};
};

enum class WhyCopied : std::uint8_t {
  unknown_compression,
  unknown_samples,
  readers_disagree,
  empty_block,  // A block has an offset but no bytes.
  would_not_shrink,
  would_be_misread,
};

// One pair of tags for offsets and byte counts: an image, an embedded JPEG, or free space.
struct Image {
  std::size_t directory;
  std::uint16_t offsets_tag;
  std::uint16_t counts_tag;
  std::size_t first_block = 0;
  std::size_t blocks = 0;
  std::uint64_t compression = compression::none;
  bool tiled = false;
  bool estimated = false;  // A byte count was missing or wrong, and was worked out.
  bool in_place = false;   // Readers may look past its byte counts, so its blocks and its tags stay as they are.
  bool copied = true;      // Its blocks pass unchanged, and the fields below are not used.
  WhyCopied why_copied = WhyCopied::unknown_compression;

  RowFormat row{};
  std::uint64_t sample_format = sample_format::unsigned_integer;
  std::uint64_t samples_per_pixel = 1;
  std::uint64_t bits_per_sample = 1;
  std::uint64_t width = 0;
  std::uint64_t length = 0;
  std::uint64_t predictor = 1;
  bool reversed_bits = false;
  bool has_odd_entry = false;          // Its directory has an entry of a type that TIFF 6 and BigTIFF lack.
  std::uint64_t block_bytes = 0;       // The size of one block's samples.
  std::uint64_t last_block_bytes = 0;  // The size of those rows of a bottom strip or tile that lie inside the image.
  std::uint64_t padded_bytes = 0;      // What a writer that fills out the last strip would store.
  std::uint64_t blocks_across = 1;
  std::uint64_t blocks_per_plane = 1;

  std::uint16_t new_compression = compression::none;
  std::uint64_t new_predictor = 1;
  Stats decoded{};  // Its samples and their size in the result, once they have all been read.

  [[nodiscard]] bool is_picture() const {
    return offsets_tag == tag::strip_offsets || offsets_tag == tag::tile_offsets;
  }
  // The pages of one series, such as a stack, have the same.
  [[nodiscard]] std::array<std::uint64_t, 5> shape() const {
    return {width, length, samples_per_pixel, bits_per_sample, sample_format};
  }
  [[nodiscard]] bool can_take(std::uint64_t some_predictor) const;

  // Several readers ignore all but the first offset of such an image, so its strips must lie in one run.
  [[nodiscard]] bool ends_as_plain_strips() const {
    return is_picture() && !tiled && (copied ? compression : new_compression) == compression::none;
  }
};

struct Images {
  static constexpr std::size_t max_blocks = 4'000'000;

  [[nodiscard]] const Image& image_of(std::size_t block) const { return all[blocks[block].image]; }
  [[nodiscard]] std::span<Block> blocks_of(const Image& image) {
    return std::span(blocks).subspan(image.first_block, image.blocks);
  }

  // The size of a block's samples or, if it is copied, its stored size.
  [[nodiscard]] std::uint64_t plain_size(std::size_t block) const;

  // The part of plain_size() that the input must supply. A bottom tile may lack the rows below the image.
  [[nodiscard]] std::uint64_t needed_size(std::size_t block) const;

  // Such as "strip 3 of directory 0", for messages.
  [[nodiscard]] std::string name_of(std::size_t block) const;

  std::vector<Image> all;  // In the order of their directories.
  std::vector<Block> blocks;
};

}  // namespace lzwd::tiff
