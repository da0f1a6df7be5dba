#include "codec/files/tiff/block_order.hpp"

#include <tuple>

namespace lzwd::tiff {
namespace {

// Blocks with the same stored bytes and the same treatment have the same result.
auto treatment_of(const Images& images, std::size_t block) {
  const Image& image = images.image_of(block);
  return std::tuple(images.plain_size(block), images.needed_size(block), image.compression, image.predictor,
                    image.new_compression, image.new_predictor, image.row.bytes, image.row.sample_bytes,
                    image.row.stride, image.reversed_bits);
}

bool can_share(const Images& images, const Conventions& conventions, std::size_t block, std::size_t owner) {
  const Image& image = images.image_of(block);
  const Range& inner = images.blocks[block].stored;
  const Range& outer = images.blocks[owner].stored;
  if (image.copied != images.image_of(owner).copied) return false;
  if (image.copied) return inner == outer || (inner.end() <= outer.end() && !conventions.block_leaders);
  const bool needs_own_run = image.ends_as_plain_strips() && image.compression != compression::none &&
                             (image.blocks > 1 || conventions.imagej);
  return inner == outer && !needs_own_run && treatment_of(images, block) == treatment_of(images, owner);
}

// Counts the bytes that are written again because they overlap others. Real files have few.
class OverlapLimit {
 public:
  explicit OverlapLimit(std::uint64_t file_size) : limit_(256 * MiB + 16 * file_size) {}

  // Ranges must come in the order of their offsets.
  void add(Range range, std::uint64_t cost) {
    if (range.offset < reached_) repeated_ += cost;
    if (repeated_ > limit_) {
      fail_over_limit(range.offset,
                      "strips, tiles or values that share bytes, and come to over 256 MiB plus 16 times its size");
    }
    reached_ = std::max(reached_, range.end());
  }

 private:
  std::uint64_t limit_;
  std::uint64_t reached_ = 0;
  std::uint64_t repeated_ = 0;
};

}  // namespace

BlockOrder::BlockOrder(const Directories& file, const Images& images, const Conventions& conventions) {
  OverlapLimit value_overlap(file.file_size());
  for (const Range& value : file.values()) value_overlap.add(value, value.size);

  for (std::uint32_t i = 0; i < images.blocks.size(); ++i) {
    if (images.blocks[i].stored.size != 0 && !images.image_of(i).in_place) order_.push_back(i);
  }
  // The longer block comes first, so that a JPEG file precedes the strips inside it.
  std::ranges::sort(order_, {}, [&images](std::uint32_t i) {
    return std::tuple(images.blocks[i].stored.offset, ~images.blocks[i].stored.size, i);
  });
  OverlapLimit block_overlap(file.file_size());
  std::size_t owners = 0;
  for (const std::uint32_t block : order_) {
    if (owners != 0 && can_share(images, conventions, block, order_[owners - 1])) {
      shared_.push_back({block, order_[owners - 1]});
      continue;
    }
    const Range& stored = images.blocks[block].stored;
    block_overlap.add(stored, std::max(stored.size, images.plain_size(block)));
    order_[owners++] = block;
  }
  order_.resize(owners);

  // Tiles keep their order, which in a cloud-optimised file runs from the smallest overview up, with masks between.
  // Strips go image by image.
  if (conventions.block_leaders) return;
  const bool tiles_first = images.all[0].tiled;
  std::ranges::sort(order_, {}, [&](std::uint32_t i) {
    const bool by_offset = tiles_first && images.image_of(i).tiled;
    return std::pair(by_offset ? images.blocks[i].stored.offset : UINT64_MAX, i);
  });
}

void BlockOrder::place_shared(Images& images) const {
  for (const Shared& shared : shared_) {
    Block& block = images.blocks[shared.block];
    const Block& owner = images.blocks[shared.owner];
    block.crc32 = owner.crc32;
    block.written = owner.written;
    if (images.image_of(shared.block).copied)
      block.written = {owner.written.offset + block.stored.offset - owner.stored.offset, block.stored.size};
  }
}

}  // namespace lzwd::tiff
