#include "codec/files/tiff/comparison.hpp"

#include "codec/files/tiff/read_images.hpp"

namespace lzwd::tiff {
namespace {

struct ParsedFile {
  explicit ParsedFile(const Source& source) : directories(source, memory), images(read_images(directories, memory)) {}

  MemoryClaim no_claim;
  MemoryMeter memory{no_claim};
  Directories directories;
  Images images;
};

bool same_tags(const Directory& before, const Directory& after, FileComparer& files) {
  const auto is_kept = [](const Entry& entry) { return !entry.is_remade() || entry.points_at_directories(); };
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

}  // namespace lzwd::tiff
