#include "codec/files/tiff/layout.hpp"

#include "codec/core/stats.hpp"

namespace lzwd::tiff {

void Layout::find_room(std::uint64_t size) {
  for (; !has_room(size); pins_ = pins_.subspan(1)) {
    append_zeros(pins_[0].offset - end());
    SourceRange(source_, pins_[0].offset, pins_[0].size).read_all([this](ByteView piece) { append(piece); });
  }
}

void Layout::append(ByteView bytes) {
  check_output_limit(end() + bytes.size(), max_size_);
  result_.write(end(), bytes);
}

void Layout::append_zeros(std::uint64_t count) {
  const std::vector<std::uint8_t> zeros(std::min<std::uint64_t>(count, 256 * KiB));
  for (; count > zeros.size(); count -= zeros.size()) append(zeros);
  append(ByteView(zeros).first(count));
}

void Layout::extend(std::uint64_t& start, ByteView bytes) {
  if (!has_room(bytes.size())) {
    SourceRange so_far(result_, start, end() - start);
    finish();
    start = end();
    so_far.read_all([this](ByteView piece) { append(piece); });
  }
  append(bytes);
}

}  // namespace lzwd::tiff
