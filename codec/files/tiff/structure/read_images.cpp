#include "codec/files/tiff/structure/read_images.hpp"

#include <array>

#include "codec/files/tiff/structure/byte_counts.hpp"

namespace lzwd::tiff {
namespace {

std::uint64_t divide_up(std::uint64_t a, std::uint64_t b) {
  return a / b + (a % b != 0 ? 1 : 0);
}

bool is_readable(std::uint64_t code) {
  using namespace compression;
  return code == none || code == lzw || code == deflate || code == old_deflate || code == packbits || code == zstd;
}

// Works out the size of each block's samples from one directory's tags.
class Geometry {
 public:
  Geometry(Directories& file, const Directory& directory) : file_(file), directory_(directory) {}

  // Leaves `image` as one to copy unless all readers agree on its samples.
  void describe(Image& image) {
    constexpr std::uint64_t ycbcr = 6;
    const std::uint64_t photometric = value(tag::photometric, 0);
    image.why_copied = WhyCopied::unknown_samples;
    if (!is_known_kind(photometric)) return;

    // Old files give their tiles in StripOffsets and StripByteCounts.
    const bool tiled = directory_.find(tag::tile_width) != nullptr;
    const bool lacks_tile_size = image.tiled && !tiled;
    image.tiled = image.tiled || tiled;
    const std::uint64_t length = size(tag::length);
    const std::uint64_t width = size(tiled ? tag::tile_width : tag::width);
    const std::uint64_t declared_rows = tiled ? size(tag::tile_length) : size(tag::rows_per_strip, UINT32_MAX);
    const std::uint64_t rows = tiled ? declared_rows : std::min(declared_rows, length);
    const std::uint64_t samples = size(tag::samples_per_pixel, 1);
    const std::uint64_t planes = value(tag::planar_configuration, 1) == 2 ? samples : 1;
    const std::uint64_t bits = size(tag::bits_per_sample, 1);
    const auto [across, down] = photometric == ycbcr ? subsampling() : std::pair<std::uint64_t, std::uint64_t>{1, 1};
    const bool subsampled = across * down != 1;
    if (subsampled && (samples != 3 || planes != 1)) return;

    // With subsampling, a row is one of blocks: their luma samples, and two of chroma.
    const std::uint64_t row_samples =
        times(divide_up(width, across), subsampled ? across * down + 2 : samples / planes);
    const std::uint64_t row_bytes = divide_up(times(row_samples, bits), 8);
    const auto bytes_in = [&, step = down](std::uint64_t count) { return times(divide_up(count, step), row_bytes); };
    image.row = {row_bytes, subsampled || bits % 8 != 0 ? 0 : bits / 8, samples / planes, file_.big_endian()};
    image.samples_per_pixel = samples;
    image.bits_per_sample = bits;
    image.width = value(tag::width, 0);
    image.length = length;
    image.has_odd_entry = std::ranges::any_of(
        directory_.entries, [](const Entry& entry) { return entry.type == 0 || entry.type > type::ifd8; });
    image.blocks_across = tiled ? divide_up(size(tag::width), width) : 1;
    image.blocks_per_plane = times(divide_up(length, rows), image.blocks_across);
    image.block_bytes = bytes_in(rows);
    image.last_block_bytes = bytes_in((length - 1) % rows + 1);
    image.padded_bytes =
        bytes_in(declared_rows < INT32_MAX ? std::min(declared_rows, rows + 16 * MiB / row_bytes) : rows);
    image.sample_format = value(tag::sample_format, 1);
    image.reversed_bits = value(tag::fill_order, 1) == 2;
    image.predictor = std::max<std::uint64_t>(value(tag::predictor, 1), 1);

    const std::uint64_t expected = times(image.blocks_per_plane, planes);
    if (image.blocks < expected) {
      fail(directory_.place.offset,
           "the image needs " + std::to_string(expected) + " strips or tiles, and has " + std::to_string(image.blocks));
    }
    // Under these two compressions tifffile applies a predictor, and libtiff ignores it.
    const bool disputed =
        image.predictor != 1 && (image.compression == compression::none || image.compression == compression::packbits);
    image.copied = image.blocks != expected || !image.can_take(image.predictor) || disputed || lacks_tile_size;
    image.why_copied = WhyCopied::readers_disagree;
  }

 private:
  // This lists what is known to be safe, because a list of the unsafe kinds would never be complete.
  bool is_known_kind(std::uint64_t photometric) {
    // Grey both ways, RGB, palette, mask, separated, YCbCr, and the three kinds of Lab.
    constexpr std::array<std::uint64_t, 10> known_photometrics{0, 1, 2, 3, 4, 5, 6, 8, 9, 10};
    return std::ranges::count(known_photometrics, photometric) != 0 && value(tag::image_depth, 1) <= 1 &&
           value(tag::planar_configuration, 1) <= 2 && value(tag::fill_order, 1) <= 2 &&
           value(tag::sample_format, 1) <= sample_format::complex_floating_point && has_one_depth() &&
           !repeats_a_tag_differently();
  }

  // Some readers take the first of a repeated tag, and some the last.
  bool repeats_a_tag_differently() {
    constexpr std::array layout_tags{tag::width,           tag::length,
                                     tag::bits_per_sample, tag::compression,
                                     tag::fill_order,      tag::samples_per_pixel,
                                     tag::rows_per_strip,  tag::planar_configuration,
                                     tag::predictor,       tag::tile_width,
                                     tag::tile_length,     tag::sample_format};
    for (const std::uint16_t tag : layout_tags) {
      for (const Entry& entry : std::ranges::equal_range(directory_.entries, tag, {}, &Entry::tag)) {
        if (entry.count != 0 && file_.number(entry) != value(tag, 0)) return true;
      }
    }
    return false;
  }

  std::uint64_t value(std::uint16_t tag, std::uint64_t fallback) { return file_.number_or(directory_, tag, fallback); }

  std::uint64_t size(std::uint16_t tag, std::uint64_t fallback = 0) {
    const std::uint64_t found = value(tag, fallback);
    if (found == 0 && tag == tag::rows_per_strip) return fallback;
    if (found == 0) fail(directory_.place.offset, "the image's tag " + std::to_string(tag) + " is missing or 0");
    return found;
  }

  [[nodiscard]] std::uint64_t times(std::uint64_t a, std::uint64_t b) const {
    std::uint64_t product = 0;
    if (__builtin_mul_overflow(a, b, &product) || product >> 56 != 0)
      fail(directory_.place.offset, "the image's size overflows");
    return product;
  }

  bool has_one_depth() {
    const Entry* const bits = directory_.find(tag::bits_per_sample);
    const std::uint64_t count =
        bits != nullptr ? std::min({bits->count, value(tag::samples_per_pixel, 1), std::uint64_t{256}}) : 0;
    for (std::uint64_t i = 1; i < count; ++i) {
      if (file_.number(*bits, i) != file_.number(*bits)) return false;
    }
    return true;
  }

  std::pair<std::uint64_t, std::uint64_t> subsampling() {
    const Entry* const entry = directory_.find(tag::subsampling);
    if (entry == nullptr || entry->count < 2) return {2, 2};
    const std::pair factors{file_.number(*entry, 0), file_.number(*entry, 1)};
    for (const std::uint64_t factor : {factors.first, factors.second}) {
      if (factor != 1 && factor != 2 && factor != 4) fail(entry->value_at, "the YCbCr subsampling is not 1, 2 or 4");
    }
    return factors;
  }

  Directories& file_;
  const Directory& directory_;
};

void read_blocks(Directories& file, const Directory& directory, Images& images) {
  Image& image = images.all.back();
  const Entry& offsets = *directory.find(image.offsets_tag);
  const Entry* const counts = directory.find(image.counts_tag);
  if (counts != nullptr && counts->count < offsets.count) {
    fail(directory.place.offset,
         "tag " + std::to_string(image.offsets_tag) + " has more offsets than there are byte counts");
  }
  // One array at a time, since the cache holds only one place in the file.
  for (std::size_t i = 0; i < image.blocks; ++i) {
    images.blocks.push_back({{file.number(offsets, i), 0}, static_cast<std::uint32_t>(images.all.size() - 1)});
  }
  for (std::size_t i = 0; counts != nullptr && i < image.blocks; ++i)
    images.blocks[image.first_block + i].stored.size = file.number(*counts, i);
}

}  // namespace

Images read_images(Directories& directories, MemoryMeter& memory) {
  Images images;
  using Tags = std::pair<std::uint16_t, std::uint16_t>;
  constexpr std::array kinds{Tags{tag::strip_offsets, tag::strip_byte_counts},
                             Tags{tag::tile_offsets, tag::tile_byte_counts},
                             Tags{tag::free_offsets, tag::free_byte_counts}, Tags{tag::jpeg_offset, tag::jpeg_length}};
  for (std::size_t index = 0; index < directories.all().size(); ++index) {
    const Directory& directory = directories.all()[index];
    if (directory.find(tag::strip_offsets) != nullptr && directory.find(tag::tile_offsets) != nullptr) {
      refuse("directory " + std::to_string(index) + " has both strips and tiles");
    }
    for (const auto& [offsets_tag, counts_tag] : kinds) {
      const Entry* const offsets = directory.find(offsets_tag);
      // Old-style JPEG's pointer may have no length. Such a file's bytes all stay in place.
      if (offsets == nullptr || (offsets_tag == tag::jpeg_offset && directory.find(counts_tag) == nullptr)) continue;
      if (offsets->count > Images::max_blocks - images.blocks.size())
        fail_over_limit(offsets->value_at, "over 4 million strips and tiles");
      memory.add(2 * sizeof(Image) + offsets->count * (sizeof(Block) + 3 * sizeof(Range)));
      Image& image =
          images.all.emplace_back(Image{index, offsets_tag, counts_tag, images.blocks.size(), offsets->count});
      image.tiled = offsets_tag == tag::tile_offsets;
      image.compression = directories.number_or(directory, tag::compression, compression::none);
      if (image.is_picture() && is_readable(image.compression)) Geometry(directories, directory).describe(image);
      image.in_place = image.compression == compression::old_jpeg ||
                       (image.is_picture() && image.copied && image.compression == compression::none);
      read_blocks(directories, directory, images);
    }
    if (index < directories.pages() && directory.find(tag::width) != nullptr &&
        directory.find(tag::strip_offsets) == nullptr && directory.find(tag::tile_offsets) == nullptr &&
        directory.find(tag::jpeg_offset) == nullptr) {
      fail(directory.place.offset, "the image has no strips or tiles");
    }
  }
  if (images.all.empty()) fail(directories.all()[0].place.offset, "no directory has an image");
  settle_byte_counts(directories, images);
  return images;
}

}  // namespace lzwd::tiff
