#include "codec/files/tiff/directory_writer.hpp"

namespace lzwd::tiff {
namespace {

constexpr std::uint64_t unplaced = UINT64_MAX;

}  // namespace

DirectoryWriter::DirectoryWriter(Directories& file, const Images& images, const Conventions& conventions, bool big_tiff,
                                 std::uint64_t start)
    : file_(file),
      images_(images),
      conventions_(conventions),
      word_size_(big_tiff ? 8 : 4),
      start_(start),
      directory_offsets_(file.all().size()) {
  lay_out();
}

void DirectoryWriter::write(Store& result, RangeSet& accounted) {
  result_ = &result;
  accounted_ = &accounted;
  Buffer header(as_bytes(file_.big_endian() ? "MM" : "II"));
  put(word_size_ == 8 ? 43 : 42, 2, header);
  if (word_size_ == 8) {
    put(8, 2, header);
    put(0, 2, header);
  }
  put(start_, word_size_, header);
  result.write(0, header.view());
  accounted.add({0, 2 * file_.word_size()});
  lay_out();
}

// Entries keep their order, because exiftool stops at an empty one, wherever that is.
std::vector<DirectoryWriter::Field> DirectoryWriter::fields_of(std::size_t directory) {
  const std::vector<Entry>& entries = file_.all()[directory].entries;
  std::vector<Field> fields(entries.size());
  for (const Entry& entry : entries) {
    Field& field = fields[entry.position] = Field{entry};
    if (!entry.points_at_directories()) continue;
    const bool typed = entry.type == type::ifd || entry.type == type::ifd8;
    // Readers of EXIF pointers want the type that the source had, so it widens only if the file's offsets must.
    if (word_size_ == 8 && conventions_.pinned) field.entry.type = typed ? type::ifd8 : type::long8;
    if (size_of_type(field.entry.type) < 4) field.entry.type = type::long_word;
    field.number = [this, &entry](std::uint64_t index) { return new_pointer(entry, index); };
  }
  for (const Image& image : std::ranges::equal_range(images_.all, directory, {}, &Image::directory)) {
    if (!image.in_place) replace_image_fields(image, fields);
  }
  return fields;
}

// A pointer to no directory must not come to point at one. Unless its target stays in place, it points past the end.
std::uint64_t DirectoryWriter::new_pointer(const Entry& pointer, std::uint64_t index) {
  if (const std::optional<std::size_t> target = file_.target_of(pointer, index)) return directory_offsets_[*target];
  const std::uint64_t offset = file_.number(pointer, index);
  return offset == 0 || contains(conventions_.pins, offset) ? offset : std::max(offset, result_->size());
}

void DirectoryWriter::replace_image_fields(const Image& image, std::vector<Field>& fields) const {
  const auto set = [&fields](std::uint16_t tag, std::uint16_t type, std::uint64_t count, auto number) {
    const Field made{{tag, type, 0, count, 0}, number};
    const auto has_tag = [tag](const Field& field) { return field.entry.tag == tag; };
    if (std::ranges::any_of(fields, has_tag)) {
      std::ranges::replace_if(fields, has_tag, made);
      return;
    }
    const auto comes_before = [tag](const Field& field) { return field.entry.tag != 0 && field.entry.tag < tag; };
    fields.insert(std::find_if(fields.rbegin(), fields.rend(), comes_before).base(), made);
  };
  const Block* const blocks = &images_.blocks[image.first_block];
  const std::uint16_t offset_type = word_size_ == 8 ? type::long8 : type::long_word;
  set(image.offsets_tag, offset_type, image.blocks, [blocks](std::uint64_t i) { return blocks[i].written.offset; });
  if (image.is_picture()) {
    // SHORT counts stay so if they must fit: LZW makes at most 12 bits of a byte, and the other compressions less.
    // ImageJ cannot read two of them inside the entry.
    const Entry* const old_counts = file_.all()[image.directory].find(image.counts_tag);
    const bool stay_short = old_counts != nullptr && old_counts->type == type::word && image.blocks > 2 &&
                            (image.copied ? !image.estimated : image.block_bytes < 40'000);
    set(image.counts_tag, stay_short ? type::word : offset_type, image.blocks,
        [blocks](std::uint64_t i) { return blocks[i].written.size; });
  }
  if (image.copied) return;
  // Deflate has two numbers, and some readers know only the one that the image came with.
  const bool keeps_old_number =
      image.new_compression == compression::deflate && image.compression == compression::old_deflate;
  const std::uint16_t number = keeps_old_number ? compression::old_deflate : image.new_compression;
  set(tag::compression, type::word, 1, [number](std::uint64_t) { return number; });
  if (image.new_predictor != 1) {
    set(tag::predictor, type::word, 1, [&image](std::uint64_t) { return image.new_predictor; });
  } else {
    std::erase_if(fields, [](const Field& field) { return field.entry.tag == tag::predictor; });
  }
}

// Finds where each directory and value goes and, once there is a result, writes it there.
void DirectoryWriter::lay_out() {
  value_offsets_.assign(file_.values().size(), unplaced);
  const std::size_t count_size = word_size_ == 8 ? 8 : 2;
  next_value_ = start_;
  next_list_ = lists_at_;
  for (std::size_t index = 0; index < directory_offsets_.size(); ++index) {
    const std::vector<Field> fields = fields_of(index);
    directory_offsets_[index] = next_value_;
    next_value_ += count_size + fields.size() * (4 + 2 * word_size_) + word_size_;
    Buffer out;
    put(fields.size(), count_size, out);
    for (const Field& field : fields) {
      put(field.entry.tag, 2, out);
      put(field.entry.type, 2, out);
      put(field.entry.count, word_size_, out);
      if (const std::uint64_t size = field.entry.value().size; size > word_size_) {
        put(place_value(field), word_size_, out);
      } else if (result_ != nullptr) {
        put_value(field, out);
        put(0, word_size_ - size, out);
      }
    }
    if (result_ == nullptr) continue;
    const Directory& directory = file_.all()[index];
    put(directory.next == 0 ? 0 : directory_offsets_[file_.index_of(directory.next)], word_size_, out);
    result_->write(directory_offsets_[index], out.view());
    accounted_->add(directory.place);
    // Values that were copied to a new place are accounted for as they are written.
    for (const Entry& entry : directory.entries) {
      const std::uint64_t size = entry.value().size;
      if (size > file_.word_size() && (entry.is_remade() || size <= word_size_)) accounted_->add(entry.value());
    }
  }
  size_ = next_value_ - start_ + next_list_ - lists_at_;
  lists_at_ = next_value_;
}

// Returns the offset of a value that lies outside its entry.
std::uint64_t DirectoryWriter::place_value(const Field& field) {
  const Range value = field.entry.value();
  std::uint64_t& next = field.entry.is_block_list() ? next_list_ : next_value_;
  if (!field.number && !field.entry.is_block_list()) {
    if (conventions_.pinned) return value.offset;
    const auto index = std::ranges::lower_bound(file_.values(), value) - file_.values().begin();
    std::uint64_t& placed = value_offsets_[static_cast<std::size_t>(index)];
    if (placed != unplaced) return placed;
    placed = next;
  }
  if (result_ != nullptr) write_value(field, next);
  return std::exchange(next, next + value.size + value.size % 2);
}

void DirectoryWriter::write_value(const Field& field, std::uint64_t offset) {
  const auto append = [&](ByteView chunk) { result_->write(std::exchange(offset, offset + chunk.size()), chunk); };
  if (field.number) {
    Buffer out;
    put_value(field, out);
    append(out.view());
  } else {
    SourceRange(file_.source(), field.entry.value_at, field.entry.value().size).read_all(append);
    accounted_->add(field.entry.value());
  }
}

void DirectoryWriter::put_value(const Field& field, Buffer& out) const {
  if (!field.number) return out.append(as_bytes(file_.text(field.entry.value(), word_size_)));
  for (std::uint64_t i = 0; i < field.entry.count; ++i) put(field.number(i), size_of_type(field.entry.type), out);
}

void DirectoryWriter::put(std::uint64_t number, std::size_t size, Buffer& out) const {
  if (size == 0) return;
  store(out.prepare(8), file_.big_endian() ? __builtin_bswap64(number << (64 - 8 * size)) : number);
  out.commit(size);
}

}  // namespace lzwd::tiff
