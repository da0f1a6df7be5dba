#pragma once

#include "codec/files/tiff/directories.hpp"

namespace lzwd::tiff {

// Finds room in the result, from front to back, round the parts of the source that stay where they are.
class Layout {
 public:
  Layout(const Source& source, Store& result, std::span<const Range> pins, std::uint64_t max_size)
      : source_(source), result_(result), pins_(pins), max_size_(max_size) {}

  [[nodiscard]] std::uint64_t end() const { return result_.size(); }
  [[nodiscard]] bool has_room(std::uint64_t size) const { return pins_.empty() || size <= pins_[0].offset - end(); }

  // Moves on to the first place where `size` bytes fit in a row.
  void find_room(std::uint64_t size);

  // Both need room. The zeros can be written over later.
  void append(ByteView bytes);
  void append_zeros(std::uint64_t count);

  // Adds to a block of unknown length that began at `start`. If that meets a pin, the block moves past them all.
  void extend(std::uint64_t& start, ByteView bytes);

  void finish() { find_room(UINT64_MAX); }

 private:
  const Source& source_;
  Store& result_;
  std::span<const Range> pins_;  // Those that are still ahead.
  std::uint64_t max_size_;
};

}  // namespace lzwd::tiff
