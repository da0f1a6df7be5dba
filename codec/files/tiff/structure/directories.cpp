#include "codec/files/tiff/structure/directories.hpp"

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
  const char* state = kind == Error::Kind::truncated ? "truncated or damaged" : "damaged";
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
  if (type == type::utf8) return 1;
  return type < sizes.size() ? sizes[type] : 0;
}

bool Entry::points_at_directories() const {
  const bool known = tag == 330 || tag == 400 || is_exif_pointer(tag);
  return type == type::ifd || type == type::ifd8 || (known && size_of_type(type) != 0);
}

bool Entry::is_block_list() const {
  return tag == tag::strip_offsets || tag == tag::strip_byte_counts || tag == tag::tile_offsets ||
         tag == tag::tile_byte_counts || tag == tag::free_offsets || tag == tag::free_byte_counts;
}

bool Entry::is_remade() const {
  return is_block_list() || points_at_directories() || tag == tag::jpeg_offset || tag == tag::compression ||
         tag == tag::predictor;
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
        const std::uint64_t offset = number(entry, k);
        is_exif_pointer(entry.tag) ? read_exif(offset, memory) : read_chain(offset, true, memory);
        irregular_ = irregular_ || (offset != 0 && !target_of(entry, k));
      }
    }
  }
  check_for_loops();
  collect_values(memory);
}

std::optional<std::size_t> Directories::target_of(const Entry& pointer, std::uint64_t index) {
  const auto found = indices_.find(number(pointer, index));
  if (found == indices_.end() || (is_exif_pointer(pointer.tag) && found->second < pages_)) return std::nullopt;
  return found->second;
}

RangeSet Directories::structure() const {
  RangeSet parts;
  parts.add({0, 2 * word_size()});
  for (const Directory& directory : directories_) {
    parts.add(directory.place);
    for (const Entry& entry : directory.entries) {
      if (entry.is_block_list() && entry.value().size > word_size()) parts.add(entry.value());
    }
  }
  return parts;
}

void Directories::collect_values(MemoryMeter& memory) {
  const auto lies_outside = [this](const Entry& entry) {
    return entry.value().size > word_size() && !entry.is_block_list();
  };
  std::size_t count = 0;
  for (const Directory& directory : directories_)
    count += static_cast<std::size_t>(std::ranges::count_if(directory.entries, lies_outside));
  // Each value is listed here, in the writer, and in the sets of ranges that account for the file.
  memory.add(count * 8 * sizeof(Range));
  values_.reserve(count);
  for (const Directory& directory : directories_) {
    for (const Entry& entry : directory.entries) {
      if (lies_outside(entry)) values_.push_back(entry.value());
    }
  }
  std::ranges::sort(values_);
  values_.erase(std::ranges::unique(values_).begin(), values_.end());
}

// Editors often leave an EXIF pointer that leads nowhere, and readers then go on without it.
void Directories::read_exif(std::uint64_t offset, MemoryMeter& memory) try {
  read_chain(offset, false, memory);
} catch (const Error& error) {
  if (error.kind() == Error::Kind::too_large) throw;
  indices_.erase(offset);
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
    const std::uint64_t size = count_size + count * entry_size;
    if (!cache_.holds(offset, size)) fail_outside("a directory", offset, file_size());
    entries_ += count;
    if (entries_ > max_entries) fail_over_limit(offset, "over 8 million entries");
    memory.add(3 * sizeof(Directory) + count * sizeof(Entry));

    Directory directory{{offset, size}, {}};
    directory.entries.reserve(count);
    for (std::uint32_t i = 0; i < count; ++i) {
      const Entry& entry = directory.entries.emplace_back(read_entry(offset + count_size + i * entry_size, i));
      irregular_ = irregular_ || size_of_type(entry.type) == 0 || (entry.type == type::utf8 && follow_next);
    }
    std::ranges::sort(directory.entries, {}, [](const Entry& entry) { return std::pair(entry.tag, entry.position); });
    if (follow_next && cache_.holds(offset + size, word_size())) {
      directory.next = read_number(offset + size, word_size());
      directory.place.size += word_size();
    } else if (follow_next) {
      irregular_ = true;  // The last directory lacks its link.
    }
    offset = directories_.emplace_back(std::move(directory)).next;
  }
}

Entry Directories::read_entry(std::uint64_t offset, std::uint32_t position) {
  Entry entry{static_cast<std::uint16_t>(read_number(offset, 2)),
              static_cast<std::uint16_t>(read_number(offset + 2, 2)), position, read_number(offset + 4, word_size()),
              offset + 4 + word_size()};
  // An NDPI file's values can lie past 4 GiB, so it is refused before they are looked for.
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
        if (const std::optional<std::size_t> target = target_of(entry, k)) visit(*target);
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
    fail(entry.value_at, tag_name(entry.tag) + " is not a whole number");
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
