#include "codec/files/tiff/directories.hpp"

#include <array>

namespace lzwd::tiff {
namespace {

// EXIF, GPS and Interoperability directories stand alone, and writers leave anything where the next one's offset goes.
bool is_exif_pointer(std::uint16_t tag) {
  return tag == 34665 || tag == 34853 || tag == 40965;
}

std::string tag_name(std::uint16_t tag) {
  return "tag " + std::to_string(tag);
}

}  // namespace

void fail(std::uint64_t offset, const std::string& cause, Error::Kind kind) {
  const char* state = kind == Error::Kind::truncated ? "cut short or damaged" : "damaged";
  throw Error(kind,
              std::string("The TIFF file is ") + state + " at byte " + std::to_string(offset) + ": " + cause + ".");
}

void fail_outside(const std::string& what, std::uint64_t offset, std::uint64_t file_size) {
  fail(offset, what + " reaches outside the file's " + std::to_string(file_size) + " bytes", Error::Kind::truncated);
}

void fail_over_limit(std::uint64_t offset, const std::string& what) {
  throw Error(Error::Kind::too_large,
              "At byte " + std::to_string(offset) + " the TIFF file passes a limit: it has " + what + ".");
}

void refuse(const std::string& what) {
  throw Error(Error::Kind::unsupported_file,
              "The TIFF file cannot be rewritten without loss: " + what + ". Compress it as plain bytes instead.");
}

std::size_t size_of_type(std::uint16_t type) {
  constexpr std::array<std::uint8_t, 19> sizes{0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};
  return type < sizes.size() ? sizes[type] : 0;
}

bool Entry::points_at_directories() const {
  const bool known = tag == 330 || tag == 400 || is_exif_pointer(tag);
  return type == type::ifd || type == type::ifd8 || (known && size_of_type(type) != 0);
}

const Entry* Directory::find(std::uint16_t tag) const {
  const auto found = std::ranges::lower_bound(entries, tag, {}, &Entry::tag);
  return found != entries.end() && found->tag == tag && found->count != 0 ? &*found : nullptr;
}

Directories::Directories(const Source& source, MemoryMeter& memory) : cache_(source, 4 * KiB) {
  read_chain(read_header(), true, memory);
  pages_ = directories_.size();
  if (pages_ == 0) fail(word_size(), "it has no directory");
  std::size_t pointers = 0;
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows.
  for (std::size_t i = 0; i < directories_.size(); ++i) {
    for (const Entry& entry : std::vector(directories_[i].entries)) {
      for (std::uint64_t k = 0; entry.points_at_directories() && k < entry.count; ++k) {
        if (++pointers > 4 * max_directories) fail_over_limit(entry.value_at, "over a million pointers to directories");
        read_chain(number(entry, k), !is_exif_pointer(entry.tag), memory);
      }
    }
  }
  check_for_loops();
}

std::uint64_t Directories::read_header() {
  if (!cache_.holds(0, 8)) fail_outside("the header", 0, file_size());
  big_endian_ = cache_.view(0, 1)[0] == 'M';
  big_tiff_ = read_number(2, 2) == 43;
  if (!cache_.holds(0, 2 * word_size())) fail_outside("the header", 0, file_size());
  if (big_tiff_ && (read_number(4, 2) != 8 || read_number(6, 2) != 0)) fail(4, "BigTIFF's offsets must have 8 bytes");
  return read_number(word_size(), word_size());
}

void Directories::read_chain(std::uint64_t offset, bool follow_next, MemoryMeter& memory) {
  const std::size_t count_size = big_tiff_ ? 8 : 2;
  const std::size_t entry_size = 4 + 2 * word_size();
  while (offset != 0 && indices_.emplace(offset, directories_.size()).second) {
    if (directories_.size() == max_directories) fail_over_limit(offset, "over 250,000 directories");
    if (offset < 2 * word_size()) fail(offset, "a directory lies in the header");
    if (!cache_.holds(offset, count_size)) fail_outside("a directory", offset, file_size());
    const std::uint64_t count = read_number(offset, count_size);
    if (count > UINT16_MAX - 2) fail(offset, "a directory claims " + std::to_string(count) + " entries");
    const std::uint64_t size = count_size + count * entry_size + (follow_next ? word_size() : 0);
    if (!cache_.holds(offset, size)) fail_outside("a directory", offset, file_size());
    entries_ += count;
    if (entries_ > max_entries) fail_over_limit(offset, "over 8 million entries");
    memory.add(3 * sizeof(Directory) + count * sizeof(Entry));

    Directory directory{{offset, std::min(size + (follow_next ? 0 : word_size()), file_size() - offset)}, {}};
    // In the order of their tags, and a repeated tag in the file's.
    std::vector<std::pair<std::uint64_t, std::uint64_t>> places;
    for (std::uint64_t i = 0, place = offset + count_size; i < count; ++i, place += entry_size) {
      places.emplace_back(read_number(place, 2), place);
    }
    std::ranges::sort(places);
    directory.entries.reserve(count);
    for (const auto& [tag, place] : places) directory.entries.push_back(read_entry(place));
    if (follow_next) directory.next = read_number(offset + size - word_size(), word_size());
    offset = directories_.emplace_back(std::move(directory)).next;
  }
}

Entry Directories::read_entry(std::uint64_t offset) {
  Entry entry{static_cast<std::uint16_t>(read_number(offset, 2)),
              static_cast<std::uint16_t>(read_number(offset + 2, 2)), read_number(offset + 4, word_size()),
              offset + 4 + word_size()};
  // Its values can lie past 4 GiB, so this is known before they are looked for.
  if (entry.tag == 65420 && !big_tiff_)
    refuse("it is Hamamatsu NDPI (tag 65420), whose offsets have hidden upper halves");
  if (entry.count != 0 && size_of_type(entry.type) == 0) {
    refuse(tag_name(entry.tag) + ", at byte " + std::to_string(offset) + ", has the unknown type " +
           std::to_string(entry.type) + ", so its size is unknown");
  }
  if (entry.count <= file_size() && entry.value().size > word_size())
    entry.value_at = read_number(entry.value_at, word_size());
  if (entry.count > file_size() || !cache_.holds(entry.value_at, entry.value().size)) {
    fail_outside("the value of " + tag_name(entry.tag), offset, file_size());
  }
  return entry;
}

// Takes away directories that nothing points at. What is left lies on a loop or after one.
void Directories::check_for_loops() {
  const auto for_each_target = [this](const Directory& directory, auto visit) {
    if (directory.next != 0) visit(index_of(directory.next));
    for (const Entry& entry : directory.entries) {
      for (std::uint64_t k = 0; entry.points_at_directories() && k < entry.count; ++k) {
        if (const std::uint64_t offset = number(entry, k); offset != 0) visit(index_of(offset));
      }
    }
  };
  std::vector<std::uint32_t> pointers(directories_.size());
  for (const Directory& directory : directories_) for_each_target(directory, [&](std::size_t i) { ++pointers[i]; });
  std::vector<std::size_t> free(pointers[0] == 0 ? 1 : 0);
  while (!free.empty()) {
    const Directory& directory = directories_[free.back()];
    free.pop_back();
    for_each_target(directory, [&](std::size_t i) {
      if (--pointers[i] == 0) free.push_back(i);
    });
  }
  for (std::size_t i = 0; i < pointers.size(); ++i) {
    if (pointers[i] != 0) fail(directories_[i].place.offset, "the directories form a loop");
  }
}

std::uint64_t Directories::read_number(std::uint64_t offset, std::size_t size) {
  std::uint64_t value = 0;
  std::memcpy(&value, cache_.view(offset, size).data(), size);
  return big_endian_ ? __builtin_bswap64(value) >> (64 - 8 * size) : value;
}

std::uint64_t Directories::number(const Entry& entry, std::uint64_t index) {
  constexpr std::array<std::uint16_t, 10> whole_numbers{1, 3, 4, 6, 8, 9, 13, 16, 17, 18};
  if (std::ranges::count(whole_numbers, entry.type) == 0)
    fail(entry.value_at, tag_name(entry.tag) + " is no whole number");
  const std::size_t size = size_of_type(entry.type);
  return read_number(entry.value_at + index * size, size);
}

std::uint64_t Directories::number_or(const Directory& directory, std::uint16_t tag, std::uint64_t fallback) {
  const Entry* const entry = directory.find(tag);
  return entry != nullptr ? number(*entry) : fallback;
}

std::string Directories::text(Range range, std::size_t most) {
  if (range.offset >= file_size()) return {};
  return std::string(
      as_text(cache_.view(range.offset, std::min<std::uint64_t>({range.size, most, file_size() - range.offset}))));
}

}  // namespace lzwd::tiff
