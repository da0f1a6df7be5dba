#include "codec/files/tiff/structure/ranges.hpp"

namespace lzwd::tiff {

// Most ranges follow the one before, so joining those keeps the set small.
void RangeSet::add(Range range) {
  if (!ranges_.empty() && ranges_.back().end() == range.offset) {
    ranges_.back().size += range.size;
  } else if (range.size != 0) {
    ranges_.push_back(range);
  }
}

void RangeSet::add(std::span<const Range> ranges) {
  for (const Range& range : ranges) add(range);
}

std::vector<Range> RangeSet::gaps(std::uint64_t size) {
  std::ranges::sort(ranges_);
  std::vector<Range> found;
  std::uint64_t reached = 0;
  for (const Range& range : ranges_) {
    if (const std::uint64_t end = std::min(range.offset, size); end > reached)
      found.push_back({reached, end - reached});
    reached = std::max(reached, range.end());
  }
  if (size > reached) found.push_back({reached, size - reached});
  return found;
}

std::vector<Range> RangeSet::joined(std::uint64_t size) {
  RangeSet outside;
  outside.add(gaps(size));
  return outside.gaps(size);
}

std::vector<Range> RangeSet::gaps_with_data(const Source& source) {
  std::vector<Range> found = gaps(source.size());
  ReadCache cache(source, 512);
  std::erase_if(found, [&cache](const Range& gap) {
    for (std::uint64_t at = gap.offset; at < gap.end(); at += 64 * KiB) {
      const ByteView bytes = cache.view(at, std::min<std::uint64_t>(gap.end() - at, 64 * KiB));
      if (std::ranges::any_of(bytes, std::identity())) return false;
    }
    return true;
  });
  return found;
}

bool contains(std::span<const Range> ranges, std::uint64_t offset) {
  const auto found = std::ranges::upper_bound(ranges, offset, {}, &Range::end);
  return found != ranges.end() && found->offset <= offset;
}

}  // namespace lzwd::tiff
