// The data that a file's directories point at, and how its samples are laid out.
#pragma once

#include "codec/files/tiff/directories.hpp"
#include "codec/files/tiff/predictor.hpp"

namespace lzwd::tiff {

namespace compression {
inline constexpr std::uint16_t none = 1, lzw = 5, old_jpeg = 6, deflate = 8, packbits = 32773, old_deflate = 32946,
                               zstd = 50000;
}  // namespace compression

// A strip, a tile, or other bytes that a tag points at.
struct Block {
  Range stored;  // Empty if it is sparse.
  std::uint32_t image;
  std::uint32_t crc32 = 0;  // Of its samples, once it has been read.
  Range written{};
};

// One pair of tags for offsets and byte counts: an image, an embedded JPEG, or free space.
struct Image {
  std::size_t directory;
  std::uint16_t offsets_tag;
  std::uint16_t counts_tag;
  std::size_t first_block = 0;
  std::size_t blocks = 0;
  std::uint64_t compression = compression::none;
  bool copied = true;  // Its blocks pass as they are, and the fields below are not used.

  RowFormat row{};
  std::uint64_t sample_format = 1;
  std::uint64_t predictor = 1;
  std::uint64_t new_predictor = 1;
  bool reversed_bits = false;
  std::uint64_t block_bytes = 0;  // Of samples.
  std::uint64_t last_strip_bytes = 0;
  std::uint64_t blocks_per_plane = 1;
  std::uint64_t padded_bytes = 0;  // What a writer that fills out the last strip would store.

  [[nodiscard]] bool is_picture() const {
    return offsets_tag == tag::strip_offsets || offsets_tag == tag::tile_offsets;
  }
  [[nodiscard]] bool can_take(std::uint64_t some_predictor) const;
};

struct Images {
  static constexpr std::size_t max_blocks = 4'000'000;

  Images(Directories& directories, MemoryMeter& memory);

  // The bytes of its samples or, if it is copied, those stored.
  [[nodiscard]] std::uint64_t plain_size(std::size_t block) const;

  // Such as "strip 3 of directory 0", for messages.
  [[nodiscard]] std::string name_of(std::size_t block) const;

  std::vector<Image> all;  // By directory.
  std::vector<Block> blocks;
};

}  // namespace lzwd::tiff
