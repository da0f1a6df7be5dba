#include "codec/files/tiff/comparison.hpp"

#include "codec/files/tiff/structure/conventions.hpp"
#include "codec/files/tiff/structure/read_images.hpp"

namespace lzwd::tiff {
namespace {

struct ParsedFile {
  explicit ParsedFile(const Source& source) : directories(source, memory), images(read_images(directories, memory)) {}

  MemoryClaim no_claim;
  MemoryMeter memory{no_claim};
  Directories directories;
  Images images;
};

bool is_kept(const Entry& entry) {
  return !entry.is_remade() || entry.points_at_directories();
}

bool same_tags(const Directory& before, const Directory& after, FileComparer& files) {
  const auto same_entry = [&files](const Entry& a, const Entry& b) {
    if (a.tag != b.tag || a.count != b.count) return false;
    return a.points_at_directories() || (a.type == b.type && files.same(a.value_at, b.value_at, a.value().size));
  };
  std::vector<Entry> first;
  std::vector<Entry> second;
  std::ranges::copy_if(before.entries, std::back_inserter(first), is_kept);
  std::ranges::copy_if(after.entries, std::back_inserter(second), is_kept);
  return std::ranges::equal(first, second, same_entry);
}

}  // namespace

bool same_tags_and_copied_blocks(const Source& input, const Source& result) {
  ParsedFile before(input);
  ParsedFile after(result);
  FileComparer files(input, result);
  const auto same_directory = [&files](const Directory& a, const Directory& b) { return same_tags(a, b, files); };
  const auto same_block = [&files](const Block& a, const Block& b) {
    return a.stored.size == b.stored.size &&
           (a.stored.size == 0 || files.same(a.stored.offset, b.stored.offset, a.stored.size));
  };
  const auto same_image = [&](const Image& a, const Image& b) {
    if (a.directory != b.directory || a.blocks != b.blocks || a.copied != b.copied) return false;
    return !a.copied || ((!a.is_picture() || a.compression == b.compression) &&
                         std::ranges::equal(before.images.blocks_of(a), after.images.blocks_of(b), same_block));
  };
  return before.directories.pages() == after.directories.pages() &&
         std::ranges::equal(before.directories.all(), after.directories.all(), same_directory) &&
         std::ranges::equal(before.images.all, after.images.all, same_image);
}

Fingerprint fingerprint(const Source& source) {
  ParsedFile file(source);
  Fingerprint print;
  print.add_number(file.directories.pages());
  for (const Directory& directory : file.directories.all()) {
    print.add_number(static_cast<std::uint64_t>(std::ranges::count_if(directory.entries, is_kept)));
    for (const Entry& entry : directory.entries) {
      if (!is_kept(entry)) continue;
      print.add_number(entry.tag);
      print.add_number(entry.points_at_directories() ? entry.count : entry.type);
      if (!entry.points_at_directories()) print.add_bytes(source, entry.value_at, entry.value().size);
    }
  }
  for (const Image& image : file.images.all) {
    print.add_number(image.directory);
    print.add_number(image.blocks);
    if (!image.copied) continue;
    if (image.is_picture()) print.add_number(image.compression);
    for (const Block& block : file.images.blocks_of(image))
      print.add_bytes(source, block.stored.offset, block.stored.size);
  }
  for (const Range& gap : Conventions(file.directories, file.images).unowned)
    print.add_loose_bytes(source, gap.offset, gap.size);
  return print;
}

}  // namespace lzwd::tiff
