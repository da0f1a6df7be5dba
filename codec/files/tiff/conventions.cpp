#include "codec/files/tiff/conventions.hpp"

#include <array>
#include <charconv>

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

// What lies between `ranges`, up to `end`.
std::vector<Range> gaps_between(std::vector<Range> ranges, std::uint64_t end) {
  ranges.push_back({end, 0});
  std::ranges::sort(ranges);
  std::vector<Range> gaps;
  std::uint64_t reached = 0;
  for (const Range& range : ranges) {
    if (range.offset > reached) gaps.push_back({reached, range.offset - reached});
    reached = std::max(reached, range.end());
  }
  return gaps;
}

bool is_zeros(const Source& source, Range range) {
  SourceRange rest(source, range.offset, range.size);
  for (Buffer piece; rest.left() != 0; piece.clear()) {
    rest.read_into(piece, 64 * KiB);
    if (std::ranges::any_of(piece.view(), std::identity())) return false;
  }
  return true;
}

std::vector<Range> values_of(const Directories& file) {
  std::vector<Range> values;
  for (const Directory& directory : file.all()) {
    for (const Entry& entry : directory.entries) {
      if (entry.value().size > file.word_size() && !is_block_list(entry)) values.push_back(entry.value());
    }
  }
  std::ranges::sort(values);
  values.erase(std::ranges::unique(values).begin(), values.end());
  return values;
}

// The header, the directories and their lists of blocks.
std::vector<Range> structure_of(const Directories& file) {
  std::vector<Range> parts{{0, 2 * file.word_size()}};
  for (const Directory& directory : file.all()) {
    parts.push_back(directory.place);
    for (const Entry& entry : directory.entries) {
      if (is_block_list(entry) && entry.value().size > file.word_size()) parts.push_back(entry.value());
    }
  }
  return parts;
}

// Each block is written out on its own, and so is each distinct value. Real files share only small ones.
void limit_sharing(const Directories& file, const Images& images, const std::vector<Range>& values) {
  std::vector<std::pair<Range, std::uint64_t>> parts;
  parts.reserve(values.size() + images.blocks.size());
  for (const Range& value : values) parts.emplace_back(value, value.size);
  for (std::size_t i = 0; i < images.blocks.size(); ++i) {
    const Range& stored = images.blocks[i].stored;
    if (stored.size != 0) parts.emplace_back(stored, std::max(stored.size, images.plain_size(i)));
  }
  std::ranges::sort(parts);
  std::uint64_t reached = 0;
  std::uint64_t repeated = 0;
  for (const auto& [range, cost] : parts) {
    if (range.offset < reached) repeated += cost;
    if (repeated > 256 * MiB + 16 * file.file_size()) {
      fail_over_limit(range.offset,
                      "strips, tiles or values that share bytes, and come to over 256 MiB plus 16 times its size");
    }
    reached = std::max(reached, range.end());
  }
}

bool may_hide_offsets(Directories& file, const Entry& entry, const std::vector<Range>& unowned) {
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
  if (!is_private || (entry.type != type::long_word && entry.type != type::long8)) return false;
  for (std::uint64_t i = 0; !unowned.empty() && i < std::min<std::uint64_t>(entry.count, 16); ++i) {
    const std::uint64_t value = file.number(entry, i);
    const auto gap = std::ranges::upper_bound(unowned, value, {}, &Range::end);
    if (gap != unowned.end() && gap->offset <= value) return true;
  }
  return false;
}

void refuse_untagged_planes(const Images& images, const std::vector<Range>& unowned) {
  const Image& first = images.all[0];
  if (first.copied || first.compression != compression::none) return;
  std::uint64_t plane = 0;
  for (std::size_t i = 0; i < first.blocks; ++i) plane += images.plain_size(i);
  const Range last = images.blocks[first.blocks - 1].stored;
  // Either in a gap after the last strip, or inside its byte count.
  const auto gap = std::ranges::find(unowned, last.end(), &Range::offset);
  const std::uint64_t extra = gap != unowned.end() ? gap->size : last.size - std::min(last.size, first.padded_bytes);
  if (plane >= 256 && extra >= plane && extra % plane == 0) {
    refuse("planes that belong to no tag follow the first image, at byte " +
           std::to_string(last.offset + images.plain_size(first.blocks - 1)));
  }
}

}  // namespace

bool is_block_list(const Entry& entry) {
  return entry.tag == tag::strip_offsets || entry.tag == tag::strip_byte_counts || entry.tag == tag::tile_offsets ||
         entry.tag == tag::tile_byte_counts || entry.tag == tag::free_offsets || entry.tag == tag::free_byte_counts;
}

void refuse_unsafe_dialects(Directories& file) {
  for (const Directory& directory : file.all()) {
    if (directory.find(34412) != nullptr)
      refuse("it is Zeiss LSM (tag 34412), whose offsets and byte counts are not TIFF's");
    if (directory.find(50706) != nullptr)
      refuse("it is DNG (tag 50706), a camera raw format with compressions of its own");
    if (const Entry* const planes = directory.find(33629); planes != nullptr && planes->count > 1) {
      refuse("it is a MetaMorph STK stack (tag 33629), whose planes after the first belong to no tag");
    }
  }
  const std::string after_header = file.text({8, 4}, 4);
  if (after_header.starts_with("CR\2")) refuse("it is Canon CR2, a camera raw format with an offset in its header");
  if (after_header == "\x90\xC7\x43\x03" || after_header == "\x03\x43\xC7\x90") {
    refuse("it is a Micro-Manager stack, whose own index points at uncompressed planes");
  }
  const std::string description = description_of(file);
  if (description.starts_with("ImageJ=") && number_after(description, "\nimages=") > file.pages()) {
    refuse("it is an ImageJ stack with fewer directories than planes, so some planes belong to no tag");
  }
  if (description.starts_with('{') && description.find("\"truncated\": true") != std::string::npos) {
    refuse("it is a truncated tifffile series, whose planes after the first belong to no tag");
  }
}

Conventions::Conventions(Directories& file, const Images& images)
    : imagej(description_of(file).starts_with("ImageJ=")) {
  const std::uint64_t header_size = 2 * file.word_size();
  std::string ghost = file.text({header_size, 4 * KiB}, 4 * KiB);
  ghost.resize(ghost.starts_with(ghost_opening)
                   ? std::min(ghost.size(), ghost.find('\n') + 1 + number_after(ghost, ghost_opening))
                   : 0);
  block_leaders = ghost.find("BLOCK_LEADER=SIZE_AS_UINT4") != std::string::npos;
  block_trailers = ghost.find("BLOCK_TRAILER=LAST_4_BYTES_REPEATED") != std::string::npos;

  std::vector<Range> values = values_of(file);
  limit_sharing(file, images, values);

  std::vector<Range> owned = structure_of(file);
  const std::uint64_t before = block_leaders ? 4 : 0;
  for (const Block& block : images.blocks) {
    // Old-style JPEG's tables and strips point into each other.
    const bool stays = images.all[block.image].compression == compression::old_jpeg;
    pinned = pinned || stays;
    if (block.stored.size == 0) continue;
    (stays ? values : owned)
        .push_back({block.stored.offset - before, before + block.stored.size + (block_trailers ? 4 : 0)});
  }
  owned.insert(owned.end(), values.begin(), values.end());
  const std::vector<Range> gaps = gaps_between(std::move(owned), file.file_size());
  std::vector<Range> unowned = gaps;
  // A single byte is only alignment.
  std::erase_if(unowned, [&](const Range& gap) {
    return gap.size < 2 || (gap.offset == header_size && !ghost.empty()) || is_zeros(file.source(), gap);
  });

  for (const Directory& directory : file.all()) {
    for (const Entry& entry : directory.entries) pinned = pinned || may_hide_offsets(file, entry, unowned);
  }
  if (pinned) {
    values.insert(values.end(), gaps.begin(), gaps.end());
    pins = gaps_between(gaps_between(std::move(values), file.file_size()), file.file_size());
    if (!pins.empty() && pins[0].offset < header_size) fail(pins[0].offset, "a tag's value lies in the header");
    return;
  }
  refuse_untagged_planes(images, unowned);
  if (!unowned.empty() && unowned.back().end() == file.file_size()) epilogue = unowned.back();
  if (!unowned.empty() && unowned[0].offset == header_size && unowned[0].size <= max_preamble) preamble = unowned[0];
  if (!ghost.empty()) preamble = {header_size, ghost.size()};
}

}  // namespace lzwd::tiff
