#pragma once

#include <map>

#include "codec/files/tiff/conventions.hpp"

namespace lzwd::tiff {

// Writes the result's directories as one run of bytes: each with its values, and then the lists of blocks. That is
// the order that a cloud-optimised GeoTIFF needs, and any other reader takes it.
class DirectoryWriter {
 public:
  // The run will begin at `start`, which is even. Blocks need not have been written yet.
  DirectoryWriter(Directories& file, const Images& images, const Conventions& conventions, std::uint16_t compression,
                  bool big_tiff, std::uint64_t start);

  [[nodiscard]] std::uint64_t size() const { return size_; }

  // Over bytes that are already there. It also writes the header.
  void write(Store& result);

 private:
  // An entry of the result. Its value is the source's, unless `number` makes it.
  struct Field {
    Entry entry;
    std::function<std::uint64_t(std::uint64_t index)> number{};
  };

  [[nodiscard]] std::vector<Field> fields_of(std::size_t directory);
  void replace_image_fields(const Image& image, std::vector<Field>& fields) const;
  [[nodiscard]] std::uint64_t place_value(const Field& field, std::uint64_t& next_value, std::uint64_t& next_list,
                                          bool& fresh);
  void lay_out(Store* result);
  void write_value(const Field& field, std::uint64_t offset, Store& result) const;
  void put_value(const Field& field, Buffer& out) const;
  void put(std::uint64_t number, std::size_t size, Buffer& out) const;

  Directories& file_;
  const Images& images_;
  const Conventions& conventions_;
  std::uint16_t compression_;
  std::size_t word_size_;
  std::uint64_t start_;
  std::vector<std::uint64_t> offsets_;  // Of each directory.
  std::uint64_t lists_at_ = 0;
  std::uint64_t size_ = 0;
  std::map<Range, std::uint64_t> values_;  // Where each went, so that pages which share one still do.
};

}  // namespace lzwd::tiff
