#include "codec/files/tiff/structure/debris.hpp"

#include "codec/files/tiff/structure/known_tags.hpp"

namespace lzwd::tiff {
namespace {

constexpr std::size_t largest_debris = 512 * KiB;
constexpr std::size_t largest_repeated_value = 256;

// Whether `bytes` are nothing but zeros, and pieces of which `piece_size` gives the size, or else 0.
template <class PieceSize>
bool is_made_of(std::string_view bytes, PieceSize piece_size) {
  while (!bytes.empty()) {
    const std::size_t size = piece_size(bytes);
    if (size == 0 && bytes[0] != 0) return false;
    bytes.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return true;
}

// The values that tifffile repeats: the bits and format of the samples, the resolution, and the extra samples. A stack
// has the same on every page, so the last page's serve.
std::vector<std::string> repeated_values(Directories& file) {
  std::vector<std::string> values;
  if (file.pages() < 3) return values;
  for (const std::uint16_t tag : std::to_array<std::uint16_t>({258, 282, 283, 338, 339})) {
    const Entry* const entry = file.all()[file.pages() - 1].find(tag);
    if (entry != nullptr && entry->value().size > file.word_size())
      values.push_back(file.text(entry->value(), largest_repeated_value));
  }
  return values;
}

bool has_tags_of_gdal(const Directory& directory) {
  // GeoTIFF's pixel scale, tie points, transformation and keys, and GDAL's metadata and no-data value.
  constexpr std::array<std::uint16_t, 6> tags{33550, 33922, 34264, 34735, 42112, 42113};
  return std::ranges::any_of(tags, [&directory](std::uint16_t tag) { return directory.find(tag) != nullptr; });
}

class AbandonedDirectories {
 public:
  explicit AbandonedDirectories(Directories& file) : file_(file) {
    if (!has_tags_of_gdal(file.all()[0])) return;
    for (const Directory& directory : file.all())
      live_sizes_.emplace_back(file.number_or(directory, tag::width, 0), file.number_or(directory, tag::length, 0));
    std::ranges::sort(live_sizes_);
  }

  // If `bytes` begin with a directory for an image of this file, and its values follow it: their size. Otherwise 0.
  [[nodiscard]] std::size_t size_at(std::string_view bytes) const {
    const std::size_t word = file_.word_size();
    const std::size_t count_size = file_.big_tiff() ? 8 : 2;
    const std::size_t entry_size = 4 + 2 * word;
    if (live_sizes_.empty() || bytes.size() < count_size + word) return 0;
    const std::uint64_t count = number(bytes, count_size);
    if (count > (bytes.size() - count_size - word) / entry_size) return 0;

    std::pair<std::uint64_t, std::uint64_t> image_size{};
    std::uint64_t last_tag = 0;
    std::uint64_t values_size = 0;
    std::uint64_t values_start = UINT64_MAX;
    std::uint64_t values_end = 0;
    for (std::size_t index = 0; index < count; ++index) {
      const std::string_view entry = bytes.substr(count_size + index * entry_size, entry_size);
      const auto tag = static_cast<std::uint16_t>(number(entry, 2));
      const std::size_t unit = size_of_type(static_cast<std::uint16_t>(number(entry.substr(2), 2)));
      const std::uint64_t units = number(entry.substr(4), word);
      if (tag <= last_tag || is_unknown_tag(tag) || unit == 0 || units > largest_debris) return 0;
      last_tag = tag;
      const std::string_view value = entry.substr(4 + word);
      if (tag == tag::width) image_size.first = number(value, std::min(unit, word));
      if (tag == tag::length) image_size.second = number(value, std::min(unit, word));
      if (unit * units <= word) continue;
      values_size += (unit * units + 1) / 2 * 2;
      values_start = std::min(values_start, number(value, word));
      values_end = std::max(values_end, number(value, word) + unit * units);
    }
    const std::uint64_t values_span = values_size == 0 ? 0 : values_end - values_start;
    const std::uint64_t size = count_size + count * entry_size + word + values_span;
    const bool is_of_this_file = image_size.first != 0 && std::ranges::binary_search(live_sizes_, image_size);
    return is_of_this_file && values_span <= values_size && size <= bytes.size() ? size : 0;
  }

 private:
  [[nodiscard]] std::uint64_t number(std::string_view bytes, std::size_t size) const {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < size; ++i)
      value = value << 8 | static_cast<std::uint8_t>(bytes[file_.big_endian() ? i : size - 1 - i]);
    return value;
  }

  Directories& file_;
  std::vector<std::pair<std::uint64_t, std::uint64_t>> live_sizes_;  // Empty unless GDAL may have written the file.
};

}  // namespace

std::vector<Range> find_debris(Directories& file, const std::vector<Range>& gaps) try {
  std::vector<Range> debris;
  if (gaps.empty()) return debris;
  const std::vector<std::string> values = repeated_values(file);
  const AbandonedDirectories abandoned(file);
  const auto piece_size = [&](std::string_view bytes) {
    const auto value =
        std::ranges::find_if(values, [bytes](const std::string& each) { return bytes.starts_with(each); });
    return value != values.end() ? value->size() : abandoned.size_at(bytes);
  };
  for (const Range& gap : gaps) {
    if (gap.size > largest_debris || !is_made_of(file.text(gap, largest_debris), piece_size)) break;
    debris.push_back(gap);
  }
  return debris;
} catch (const Error&) {
  return {};  // A directory whose size is no number is not GDAL's.
}

}  // namespace lzwd::tiff
