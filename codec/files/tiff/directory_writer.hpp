#pragma once

#include "codec/files/tiff/structure/conventions.hpp"

namespace lzwd::tiff {

// Writes the result's directories as one run of bytes: each with its values, and then the lists of blocks. That is
// the order that a cloud-optimised GeoTIFF needs, and any other reader takes it.
class DirectoryWriter {
 public:
  // The run will begin at `start`, which is even. Blocks need not have been written yet.
  DirectoryWriter(Directories& file, const Images& images, const Conventions& conventions, bool big_tiff,
                  std::uint64_t start);

  [[nodiscard]] std::uint64_t size() const { return size_; }

  // Writes the header and the run over bytes that are already there. What it takes from the input goes in `accounted`.
  void write(Store& result, RangeSet& accounted);

 private:
  // An entry of the result. Its value is the source's, unless `number` makes it.
  struct Field {
    Entry entry;
    std::function<std::uint64_t(std::uint64_t index)> number{};
  };

  [[nodiscard]] std::vector<Field> fields_of(std::size_t directory);
  [[nodiscard]] std::uint64_t new_pointer(const Entry& pointer, std::uint64_t index);
  void replace_image_fields(const Image& image, std::vector<Field>& fields) const;
  void lay_out();
  [[nodiscard]] std::uint64_t place_value(const Field& field);
  void write_value(const Field& field, std::uint64_t offset);
  void put_value(const Field& field, Buffer& out) const;
  void put(std::uint64_t number, std::size_t size, Buffer& out) const;

  Directories& file_;
  const Images& images_;
  const Conventions& conventions_;
  std::size_t word_size_;
  std::uint64_t start_;
  std::vector<std::uint64_t> directory_offsets_;
  std::vector<std::uint64_t> value_offsets_;  // Where each of the file's values went, so that shared ones stay shared.
  std::uint64_t lists_at_ = 0;
  std::uint64_t next_value_ = 0;
  std::uint64_t next_list_ = 0;
  std::uint64_t size_ = 0;

  // Both are null while the constructor only measures.
  Store* result_ = nullptr;
  RangeSet* accounted_ = nullptr;
};

}  // namespace lzwd::tiff
