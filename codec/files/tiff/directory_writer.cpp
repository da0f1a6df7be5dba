#include "codec/files/tiff/directory_writer.hpp"

namespace lzwd::tiff {

DirectoryWriter::DirectoryWriter(Directories& file, const Images& images, const Conventions& conventions,
                                 std::uint16_t compression, bool big_tiff, std::uint64_t start)
    : file_(file),
      images_(images),
      conventions_(conventions),
      compression_(compression),
      word_size_(big_tiff ? 8 : 4),
      start_(start),
      offsets_(file.all().size()) {
  lay_out(nullptr);
}

void DirectoryWriter::write(Store& result) {
  Buffer header(as_bytes(file_.big_endian() ? "MM" : "II"));
  put(word_size_ == 8 ? 43 : 42, 2, header);
  if (word_size_ == 8) {
    put(8, 2, header);
    put(0, 2, header);
  }
  put(start_, word_size_, header);
  result.write(0, header.view());
  lay_out(&result);
}

std::vector<DirectoryWriter::Field> DirectoryWriter::fields_of(std::size_t directory) {
  std::vector<Field> fields;
  for (const Entry& entry : file_.all()[directory].entries) {
    Field& field = fields.emplace_back(Field{entry});
    if (!entry.points_at_directories()) continue;
    const bool typed = entry.type == type::ifd || entry.type == type::ifd8;
    // Readers of EXIF pointers want the type that the source had, so it widens only if the file's offsets must.
    if (word_size_ == 8 && conventions_.pinned) field.entry.type = typed ? type::ifd8 : type::long8;
    if (size_of_type(field.entry.type) < 4) field.entry.type = type::long_word;
    field.number = [this, &entry](std::uint64_t index) {
      const std::uint64_t offset = file_.number(entry, index);
      return offset == 0 ? 0 : offsets_[file_.index_of(offset)];
    };
  }
  for (const Image& image : std::ranges::equal_range(images_.all, directory, {}, &Image::directory))
    replace_image_fields(image, fields);
  return fields;
}

void DirectoryWriter::replace_image_fields(const Image& image, std::vector<Field>& fields) const {
  const auto tag_of = [](const Field& field) { return field.entry.tag; };
  const auto remove = [&](std::uint16_t tag) {
    return std::erase_if(fields, [&](const Field& field) { return tag_of(field) == tag; });
  };
  const auto set = [&](std::uint16_t tag, std::uint16_t type, std::uint64_t count, auto number) {
    remove(tag);
    fields.insert(std::ranges::lower_bound(fields, tag, {}, tag_of), {{tag, type, count, 0}, number});
  };
  const Block* const blocks = &images_.blocks[image.first_block];
  const std::uint16_t offset_type = word_size_ == 8 ? type::long8 : type::long_word;
  // LZW makes at most 12 bits of a byte, and the other compressions less.
  const bool short_counts = !image.copied && image.blocks > 1 && image.block_bytes < 40'000;
  set(image.offsets_tag, offset_type, image.blocks, [blocks](std::uint64_t i) { return blocks[i].written.offset; });
  if (image.is_picture()) {
    set(image.counts_tag, short_counts ? type::word : offset_type, image.blocks,
        [blocks](std::uint64_t i) { return blocks[i].written.size; });
  }
  if (image.copied) return;
  set(tag::compression, type::word, 1, [this](std::uint64_t) { return compression_; });
  remove(tag::predictor);
  if (image.new_predictor != 1)
    set(tag::predictor, type::word, 1, [&image](std::uint64_t) { return image.new_predictor; });
}

// `fresh` says that nothing has been put there yet.
std::uint64_t DirectoryWriter::place_value(const Field& field, std::uint64_t& next_value, std::uint64_t& next_list,
                                           bool& fresh) {
  const Range value = field.entry.value();
  std::uint64_t& next = is_block_list(field.entry) ? next_list : next_value;
  fresh = field.number || is_block_list(field.entry);
  if (!fresh && conventions_.pinned) return value.offset;
  fresh = fresh || values_.emplace(value, next).second;
  return fresh ? std::exchange(next, next + value.size + value.size % 2) : values_.at(value);
}

// With no `result` it only finds where each directory goes.
void DirectoryWriter::lay_out(Store* result) {
  values_.clear();
  const std::size_t count_size = word_size_ == 8 ? 8 : 2;
  std::uint64_t next_value = start_;
  std::uint64_t next_list = lists_at_;
  for (std::size_t index = 0; index < offsets_.size(); ++index) {
    const std::vector<Field> fields = fields_of(index);
    offsets_[index] = next_value;
    next_value += count_size + fields.size() * (4 + 2 * word_size_) + word_size_;
    Buffer out;
    put(fields.size(), count_size, out);
    for (const Field& field : fields) {
      put(field.entry.tag, 2, out);
      put(field.entry.type, 2, out);
      put(field.entry.count, word_size_, out);
      if (const std::uint64_t size = field.entry.value().size; size > word_size_) {
        bool fresh = false;
        const std::uint64_t offset = place_value(field, next_value, next_list, fresh);
        put(offset, word_size_, out);
        if (fresh && result != nullptr) write_value(field, offset, *result);
      } else if (result != nullptr) {
        put_value(field, out);
        put(0, word_size_ - size, out);
      }
    }
    const std::uint64_t next = file_.all()[index].next;
    put(next == 0 ? 0 : offsets_[file_.index_of(next)], word_size_, out);
    if (result != nullptr) result->write(offsets_[index], out.view());
  }
  size_ = next_value - start_ + next_list - lists_at_;
  lists_at_ = next_value;
}

void DirectoryWriter::write_value(const Field& field, std::uint64_t offset, Store& result) const {
  const auto append = [&](ByteView piece) { result.write(std::exchange(offset, offset + piece.size()), piece); };
  if (!field.number)
    return SourceRange(file_.source(), field.entry.value_at, field.entry.value().size).read_all(append);
  Buffer out;
  put_value(field, out);
  append(out.view());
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
