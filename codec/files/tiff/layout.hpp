#pragma once

#include "codec/files/tiff/structure/ranges.hpp"

namespace lzwd::tiff {

// Finds room in the result, from front to back, around the pins: the parts of the input that stay where they are. It
// also records which bytes of the input the result accounts for.
class Layout {
 public:
  Layout(const Source& source, Store& result, std::span<const Range> pins, std::uint64_t max_size)
      : source_(source), result_(result), pins_(pins), max_size_(max_size) {}

  [[nodiscard]] std::uint64_t end() const { return result_.size(); }
  [[nodiscard]] bool has_room(std::uint64_t size) const { return pins_.empty() || size <= pins_[0].offset - end(); }

  // Moves on to the first place where `size` bytes fit in a row.
  void find_room(std::uint64_t size);
  void pass_all_pins() { find_room(UINT64_MAX); }

  // Both need room. The zeros can be written over later.
  void append(ByteView bytes);
  void append_zeros(std::uint64_t count);

  // Adds to a block of unknown length that began at `start`. If that meets a pin, the block moves past them all.
  void extend(std::uint64_t& start, ByteView bytes);

  // Copies bytes of the input to `offset`, which may be the result's end, and accounts for them.
  void keep(Range range, std::uint64_t offset);
  [[nodiscard]] std::vector<KeptBytes> take_kept() { return std::move(kept_); }

  // The input that has been decoded, written again or kept.
  [[nodiscard]] RangeSet& accounted() { return accounted_; }

 private:
  const Source& source_;
  Store& result_;
  std::span<const Range> pins_;  // The pinned ranges that the result has not yet reached.
  std::uint64_t max_size_;
  RangeSet accounted_;
  std::vector<KeptBytes> kept_;
};

}  // namespace lzwd::tiff
