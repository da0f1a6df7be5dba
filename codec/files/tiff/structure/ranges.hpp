// Sets of byte ranges, with which the rewriter accounts for every byte of its input.
#pragma once

#include "codec/files/core/reading.hpp"

namespace lzwd::tiff {

struct Range {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;

  [[nodiscard]] std::uint64_t end() const { return offset + size; }
  auto operator<=>(const Range&) const = default;
};

class RangeSet {
 public:
  void add(Range range);
  void add(std::span<const Range> ranges);

  // The parts of the first `size` bytes that lie outside the set, in order.
  [[nodiscard]] std::vector<Range> gaps(std::uint64_t size);

  // The parts that lie inside it.
  [[nodiscard]] std::vector<Range> joined(std::uint64_t size);

  // Those gaps in `source` that hold any byte other than zero.
  [[nodiscard]] std::vector<Range> gaps_with_data(const Source& source);

 private:
  std::vector<Range> ranges_;
};

// `ranges` are in order, and do not overlap.
[[nodiscard]] bool contains(std::span<const Range> ranges, std::uint64_t offset);

}  // namespace lzwd::tiff
