// The structure of a TIFF or BigTIFF file: its directories and their entries, all checked against the file's size.
#pragma once

#include <unordered_map>

#include "codec/files/tiff/structure/ranges.hpp"

namespace lzwd::tiff {

namespace tag {
inline constexpr std::uint16_t width = 256, length = 257, bits_per_sample = 258, compression = 259, photometric = 262,
                               fill_order = 266, description = 270, strip_offsets = 273, samples_per_pixel = 277,
                               rows_per_strip = 278, strip_byte_counts = 279, planar_configuration = 284,
                               free_offsets = 288, free_byte_counts = 289, predictor = 317, tile_width = 322,
                               tile_length = 323, tile_offsets = 324, tile_byte_counts = 325, sample_format = 339,
                               jpeg_offset = 513, jpeg_length = 514, subsampling = 530, image_depth = 32997,
                               maker_note = 37500;
}  // namespace tag

namespace type {
inline constexpr std::uint16_t word = 3, long_word = 4, ifd = 13, long8 = 16, ifd8 = 18, utf8 = 129;
}  // namespace type

// 0 for a type that no specification has.
[[nodiscard]] std::size_t size_of_type(std::uint16_t type);

struct Entry {
  std::uint16_t tag;
  std::uint16_t type;
  std::uint32_t position;  // Among the directory's entries, which a writer may have left out of order.
  std::uint64_t count;
  std::uint64_t value_at;  // The value's offset, which for a small one is in the entry itself.

  [[nodiscard]] Range value() const { return {value_at, count * size_of_type(type)}; }
  [[nodiscard]] bool points_at_directories() const;

  // Whether the value is a list of offsets or byte counts, which the rewriter makes anew.
  [[nodiscard]] bool is_block_list() const;

  // Whether the rewriter may change the value: such a list, another offset, the compression or the predictor.
  [[nodiscard]] bool is_remade() const;
};

struct Directory {
  Range place;
  std::vector<Entry> entries;  // Sorted by tag.
  std::uint64_t next = 0;

  [[nodiscard]] const Entry* find(std::uint16_t tag) const;
};

// Counts the memory that a file's structure takes, and claims it as it grows.
class MemoryMeter {
 public:
  explicit MemoryMeter(const MemoryClaim& claim) : claim_(claim) {}
  void add(std::size_t bytes) {
    total_ += bytes;
    if (claim_) claim_(total_);
  }

 private:
  const MemoryClaim& claim_;
  std::size_t total_ = 0;
};

class Directories {
 public:
  static constexpr std::size_t max_directories = 250'000;
  static constexpr std::size_t max_entries = 8'000'000;

  Directories(const Source& source, MemoryMeter& memory);

  // The pages in order, and then what hangs from them. Several entries may point at one directory.
  [[nodiscard]] const std::vector<Directory>& all() const { return directories_; }
  [[nodiscard]] std::size_t pages() const { return pages_; }
  [[nodiscard]] std::size_t index_of(std::uint64_t offset) const { return indices_.at(offset); }

  // The directory that one number of a pointer leads to. An EXIF pointer may lead to none.
  [[nodiscard]] std::optional<std::size_t> target_of(const Entry& pointer, std::uint64_t index);

  // The header, the directories and their lists of blocks.
  [[nodiscard]] RangeSet structure() const;

  // The other values that lie outside their entries, sorted, and each once.
  [[nodiscard]] const std::vector<Range>& values() const { return values_; }

  // Whether the structure breaks TIFF's rules in a way that readers accept.
  [[nodiscard]] bool irregular() const { return irregular_; }

  [[nodiscard]] bool big_endian() const { return big_endian_; }
  [[nodiscard]] bool big_tiff() const { return big_tiff_; }
  [[nodiscard]] std::size_t word_size() const { return big_tiff_ ? 8 : 4; }
  [[nodiscard]] std::uint64_t file_size() const { return cache_.source().size(); }
  [[nodiscard]] const Source& source() const { return cache_.source(); }

  // These share a cache, and so are for one thread at a time.
  [[nodiscard]] std::uint64_t number(const Entry& entry, std::uint64_t index = 0);
  [[nodiscard]] std::uint64_t number_or(const Directory& directory, std::uint16_t tag, std::uint64_t fallback);
  [[nodiscard]] std::string text(Range range, std::size_t most);

 private:
  std::uint64_t read_number(std::uint64_t offset, std::size_t size);
  std::uint64_t read_header();
  void read_chain(std::uint64_t offset, bool follow_next, MemoryMeter& memory);
  void read_exif(std::uint64_t offset, MemoryMeter& memory);
  Entry read_entry(std::uint64_t offset, std::uint32_t position);
  void collect_values(MemoryMeter& memory);
  void check_for_loops();

  ReadCache cache_;
  bool big_endian_ = false;
  bool big_tiff_ = false;
  std::vector<Directory> directories_;
  std::unordered_map<std::uint64_t, std::size_t> indices_;
  std::vector<Range> values_;
  bool irregular_ = false;
  std::size_t pages_ = 0;
  std::size_t entries_ = 0;
};

[[noreturn]] void fail(std::uint64_t offset, const std::string& cause, Error::Kind kind = Error::Kind::corrupt);
[[noreturn]] void fail_outside(const std::string& what, std::uint64_t offset, std::uint64_t file_size);
[[noreturn]] void fail_over_limit(std::uint64_t offset, const std::string& what);
[[noreturn]] void refuse(const std::string& what);

}  // namespace lzwd::tiff
