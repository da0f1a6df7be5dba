#include "codec/files/tiff/structure/conventions.hpp"

#include <array>
#include <charconv>

#include "codec/files/tiff/structure/debris.hpp"
#include "codec/files/tiff/structure/known_tags.hpp"

namespace lzwd::tiff {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view ghost_opening = "GDAL_STRUCTURAL_METADATA_SIZE=";
constexpr std::uint64_t max_preamble = 16 * MiB;

std::string description_of(Directories& file) {
  const Entry* const entry = file.all()[0].find(tag::description);
  return entry != nullptr ? file.text(entry->value(), 4 * KiB) : "";
}

std::uint64_t number_after(std::string_view text, std::string_view key) {
  std::uint64_t value = 0;
  if (const std::size_t at = text.find(key); at != std::string_view::npos)
    std::from_chars(text.begin() + at + key.size(), text.end(), value);
  return value;
}

// The text that GDAL puts after the header of a cloud-optimised GeoTIFF, if any.
std::string ghost_text(Directories& file) {
  const std::string text = file.text({2 * file.word_size(), 4 * KiB}, 4 * KiB);
  if (!text.starts_with(ghost_opening)) return {};
  return text.substr(0, text.find('\n') + 1 + number_after(text, ghost_opening));
}

bool is_camera_raw(Directories& file, const Directory& directory) {
  constexpr std::uint16_t tiff_ep_version = 37398;
  // A colour filter array, and two numbers for linear raw.
  constexpr std::array<std::uint64_t, 3> raw_photometrics{32803, 34892, 32892};
  return directory.find(tiff_ep_version) != nullptr ||
         std::ranges::count(raw_photometrics, file.number_or(directory, tag::photometric, 0)) != 0;
}

bool is_georeferenced(const Directory& directory) {
  // The pixel scale, tie points, transformation and keys of GeoTIFF.
  constexpr std::array<std::uint16_t, 4> tags{33550, 33922, 34264, 34735};
  return std::ranges::any_of(tags, [&directory](std::uint16_t tag) { return directory.find(tag) != nullptr; });
}

bool may_hide_offsets(Directories& file, const Entry& entry, const std::vector<Range>& unowned,
                      const std::vector<Range>& values) {
  // Old JPEG tables; Olympus SIS; MetaMorph; FluoView.
  constexpr std::array<std::uint16_t, 11> known{519, 520, 521, 33471, 33560, 33628, 33629, 33630, 33631, 34361, 34362};
  if (std::ranges::count(known, entry.tag) != 0) return true;
  if (entry.tag == tag::maker_note) {
    // These makers count from the note's own start, so it can move unless there is something for it to point at.
    constexpr std::array self_contained{"Nikon\0\2"sv, "OLYMPUS\0"sv, "OM SYSTEM"sv, "FUJIFILM"sv, "Apple iOS"sv};
    const std::string start = file.text(entry.value(), 16);
    return !unowned.empty() ||
           std::ranges::none_of(self_contained, [&](auto magic) { return start.starts_with(magic); });
  }
  const bool is_private = entry.tag >= 32768 || entry.tag == tag::jpeg_offset;
  if (!is_private || (entry.type != type::long_word && entry.type != type::long8 && !entry.points_at_directories()))
    return false;
  for (std::uint64_t i = 0; i < std::min<std::uint64_t>(entry.count, 16); ++i) {
    const std::uint64_t offset = file.number(entry, i);
    if (contains(unowned, offset) || (is_unknown_tag(entry.tag) && contains(values, offset))) return true;
  }
  return false;
}

// How many more planes the bytes that follow an uncompressed first image would make, if that is a whole number.
std::uint64_t untagged_planes(const Images& images, const std::vector<Range>& unowned) {
  const Image& first = images.all[0];
  if (first.copied || first.compression != compression::none) return 0;
  std::uint64_t plane = 0;
  for (std::size_t i = 0; i < first.blocks; ++i) plane += images.plain_size(i);
  const auto gap = std::ranges::find(unowned, images.blocks[first.blocks - 1].stored.end(), &Range::offset);
  return plane >= 256 && gap != unowned.end() && gap->size % plane == 0 ? gap->size / plane : 0;
}

}  // namespace

void refuse_unsafe_dialects(Directories& file) {
  for (const Directory& directory : file.all()) {
    if (directory.find(34412) != nullptr)
      refuse("it is Zeiss LSM (tag 34412), whose offsets and byte counts are not TIFF's");
    if (directory.find(50706) != nullptr)
      refuse("it is DNG (tag 50706), a camera raw format with compressions of its own");
    if (is_camera_raw(file, directory))
      refuse("it is a camera or scanner raw file, such as NEF, whose readers rely on its exact layout");
    if (const Entry* const planes = directory.find(33629); planes != nullptr && planes->count > 1) {
      refuse("it is a MetaMorph STK stack (tag 33629), whose planes after the first belong to no tag");
    }
  }
  const std::string after_header = file.text({8, 4}, 4);
  if (after_header.starts_with("CR\2")) refuse("it is Canon CR2, a camera raw format with an offset in its header");
  if (after_header == "\x90\xC7\x43\x03" || after_header == "\x03\x43\xC7\x90") {
    refuse("it is a Micro-Manager stack, whose own index points at uncompressed planes");
  }
  if (after_header == "\x91\x61\x07\0"sv || after_header == "\0\x07\x61\x91"sv)
    refuse("it is NDTiff, whose separate index file holds offsets into it");
  const std::string description = description_of(file);
  if (description.starts_with("ImageJ=") && number_after(description, "\nimages=") > file.pages()) {
    refuse("it is an ImageJ stack with fewer directories than planes, so some planes belong to no tag");
  }
  if (description.starts_with('{') && description.find("\"truncated\": true") != std::string::npos) {
    refuse("it is a truncated tifffile series, whose planes after the first belong to no tag");
  }
}

Conventions::Conventions(Directories& file, const Images& images)
    : imagej(description_of(file).starts_with("ImageJ=")), geotiff(std::ranges::any_of(file.all(), is_georeferenced)) {
  const std::uint64_t header_size = 2 * file.word_size();
  const std::string ghost = ghost_text(file);
  block_leaders = ghost.find("BLOCK_LEADER=SIZE_AS_UINT4") != std::string::npos;
  block_trailers = ghost.find("BLOCK_TRAILER=LAST_4_BYTES_REPEATED") != std::string::npos;
  input_is_framed = ghost.find("KNOWN_INCOMPATIBLE_EDITION=YES") == std::string::npos;

  RangeSet owned = file.structure();
  owned.add(file.values());
  owned.add({header_size, ghost.size()});
  for (const Block& block : images.blocks) {
    if (block.stored.size != 0) owned.add(with_frame(block.stored));
  }
  unowned = owned.gaps_with_data(file.source());
  // A single byte is only alignment, and nothing points at it.
  std::erase_if(unowned, [](const Range& gap) { return gap.size < 2; });

  debris = find_debris(file, unowned);
  const auto unexplained = std::ranges::mismatch(unowned, debris).in1;
  if (unexplained != unowned.end()) unknown_bytes = *unexplained;

  RangeSet value_set;
  value_set.add(file.values());
  const std::vector<Range> values = value_set.joined(file.file_size());
  pinned = std::ranges::any_of(images.all, &Image::in_place);
  for (const Directory& directory : file.all()) {
    for (const Entry& entry : directory.entries) {
      pinned = pinned || may_hide_offsets(file, entry, unowned, values);
      if (!unknown_tag && is_unknown_tag(entry.tag)) unknown_tag = entry.tag;
    }
  }
  if (pinned) {
    find_pins(file, images);
    return;
  }
  const std::uint64_t planes = untagged_planes(images, unowned);
  if (planes > 1) refuse("planes that belong to no tag follow the first image");
  stale_plane = planes == 1;
  if (!unowned.empty() && unowned[0].offset == header_size && unowned[0].size <= max_preamble) preamble = unowned[0];
  if (!ghost.empty()) preamble = {header_size, ghost.size()};
}

Range Conventions::with_frame(Range block) const {
  const std::uint64_t before = block_leaders && input_is_framed ? 4 : 0;
  return {block.offset - before, before + block.size + (block_trailers && input_is_framed ? 4 : 0)};
}

void Conventions::find_pins(const Directories& file, const Images& images) {
  RangeSet movable = file.structure();
  RangeSet fixed;
  fixed.add(file.values());
  for (const Block& block : images.blocks) {
    const Image& image = images.all[block.image];
    // An estimated byte count may take in what follows the block.
    const bool stays = image.in_place || (image.estimated && image.compression != compression::none);
    if (block.stored.size != 0) stays ? fixed.add(block.stored) : movable.add(with_frame(block.stored));
  }
  fixed.add(movable.gaps(file.file_size()));
  pins = fixed.joined(file.file_size());
  if (!pins.empty() && pins[0].offset < 2 * file.word_size()) fail(pins[0].offset, "a tag's value lies in the header");
}

}  // namespace lzwd::tiff
