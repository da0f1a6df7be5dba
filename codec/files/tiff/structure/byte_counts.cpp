#include "codec/files/tiff/structure/byte_counts.hpp"

namespace lzwd::tiff {
namespace {

// Where each directory, value and block of a file begins.
class Boundaries {
 public:
  Boundaries(const Directories& file, const Images& images) : file_size_(file.file_size()) {
    for (const Directory& directory : file.all()) {
      occupied_.push_back(directory.place.offset);
      for (const Entry& entry : directory.entries) {
        if (entry.value().size > file.word_size()) occupied_.push_back(entry.value_at);
      }
    }
    for (const Block& block : images.blocks)
      (block.stored.size != 0 ? occupied_ : uncounted_).push_back(block.stored.offset);
    std::ranges::sort(occupied_);
    std::ranges::sort(uncounted_);
  }

  // Some writers give a block that they never wrote the offset of whatever they wrote next.
  [[nodiscard]] bool is_placeholder(std::uint64_t offset) const {
    return room_at(offset) == 0 || std::ranges::binary_search(occupied_, offset);
  }

  [[nodiscard]] std::uint64_t room_at(std::uint64_t offset) const {
    std::uint64_t end = file_size_;
    for (const auto* const starts : {&occupied_, &uncounted_}) {
      if (const auto next = std::ranges::upper_bound(*starts, offset); next != starts->end())
        end = std::min(end, *next);
    }
    return end - std::min(end, offset);
  }

 private:
  std::uint64_t file_size_;
  std::vector<std::uint64_t> occupied_;
  std::vector<std::uint64_t> uncounted_;  // Blocks whose byte count is 0.
};

bool is_plain(const Image& image) {
  return !image.copied && image.compression == compression::none;
}

bool lies_inside(Range range, std::uint64_t file_size) {
  return range.offset <= file_size && range.size <= file_size - range.offset;
}

// libtiff doubts a count that is too small only in an image of one strip, or one whose first two counts differ.
bool has_doubtful_counts(const Image& image, std::span<const Block> blocks) {
  return is_plain(image) &&
         (blocks.size() == 1 || (blocks.size() > 2 && blocks[0].stored.size != blocks[1].stored.size));
}

// libtiff works out a count of 0 only if the tag is missing, in an image of one block, or if it doubts all the counts.
// Otherwise it refuses the block, while GDAL and tifffile read it as empty.
bool mends_zero_counts(const Directory& directory, const Image& image, std::span<const Block> blocks) {
  if (directory.find(image.counts_tag) == nullptr || blocks.size() == 1) return true;
  return has_doubtful_counts(image, blocks) && blocks[0].stored.size != 0 && blocks[1].stored.size != 0;
}

void estimate(const Boundaries& boundaries, Images& images, std::size_t block) {
  Range& stored = images.blocks[block].stored;
  Image& image = images.all[images.blocks[block].image];
  const std::uint64_t room = boundaries.room_at(stored.offset);
  if (stored.size == 0 && image.blocks > 1 && boundaries.is_placeholder(stored.offset)) {
    stored = {};
  } else if (!is_plain(image) || room >= images.needed_size(block)) {
    stored.size = std::max<std::uint64_t>(room, 1);
    image.estimated = true;
  } else if (stored.size == 0) {
    fail(stored.offset, images.name_of(block) + " has no byte count, and its samples do not fit there");
  }
}

}  // namespace

void settle_byte_counts(const Directories& file, Images& images) {
  std::optional<Boundaries> found;
  const auto boundaries = [&]() -> const Boundaries& { return found ? *found : found.emplace(file, images); };
  const auto is_uncounted = [&boundaries](const Block& block) {
    return block.stored.size == 0 && block.stored.offset != 0 && !boundaries().is_placeholder(block.stored.offset);
  };
  for (Image& image : images.all) {
    if (image.is_picture() && !image.in_place && std::ranges::any_of(images.blocks_of(image), is_uncounted) &&
        !mends_zero_counts(file.all()[image.directory], image, images.blocks_of(image))) {
      image.copied = image.in_place = true;
      image.why_copied = WhyCopied::empty_block;
    }
    const bool doubtful = has_doubtful_counts(image, images.blocks_of(image));
    for (std::size_t block = image.first_block; block < image.first_block + image.blocks; ++block) {
      Range& stored = images.blocks[block].stored;
      const bool wrong = stored.size == 0 || (is_plain(image) && !lies_inside(stored, file.file_size())) ||
                         (doubtful && stored.size < images.needed_size(block));
      if (wrong && stored.offset != 0 && !image.in_place && image.offsets_tag != tag::free_offsets)
        estimate(boundaries(), images, block);
      if (stored.size == 0) continue;
      if (stored.offset < 2 * file.word_size()) fail(stored.offset, images.name_of(block) + " lies in the header");
      if (!lies_inside(stored, file.file_size())) fail_outside(images.name_of(block), stored.offset, file.file_size());
      // What an uncompressed block holds beyond its samples belongs to no image, and is kept as such.
      if (is_plain(image)) stored.size = std::min(stored.size, images.plain_size(block));
    }
  }
}

}  // namespace lzwd::tiff
