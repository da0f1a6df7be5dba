#include "codec/files/tiff/layout.hpp"

#include "codec/core/stats.hpp"

namespace lzwd::tiff {

void Layout::find_room(std::uint64_t size) {
  for (; !has_room(size); pins_ = pins_.subspan(1)) {
    append_zeros(pins_[0].offset - end());
    keep(pins_[0], end());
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
    pass_all_pins();
    start = end();
    so_far.read_all([this](ByteView chunk) { append(chunk); });
  }
  append(bytes);
}

void Layout::keep(Range range, std::uint64_t offset) {
  check_output_limit(offset + range.size, max_size_);
  kept_.push_back({range.offset, offset, range.size});
  SourceRange(source_, range.offset, range.size).read_all([&](ByteView chunk) {
    result_.write(std::exchange(offset, offset + chunk.size()), chunk);
  });
  accounted_.add(range);
}

}  // namespace lzwd::tiff
