#include "codec/lz77/optimal_matcher.hpp"

namespace lzwd::lz77 {
namespace {

constexpr std::size_t stretch_size = 32 * KiB;
constexpr std::size_t unsure_tail = 1 * KiB;  // The end of a stretch is parsed again with the next one.
constexpr std::size_t longest_in_token = min_match + long_length - 1;

}  // namespace

OptimalMatcher::OptimalMatcher(std::size_t block_size, MatchLimits limits)
    : lookahead_(limits.lookahead),
      finder_(block_size, limits.window),
      reaches_(std::min(block_size, stretch_size + MatchFinder::overshoot) + 1),
      costs_(allocate_raw<std::uint32_t>(reaches_.size())),
      lengths_(allocate_raw<std::uint32_t>(reaches_.size())) {}

bool OptimalMatcher::advance(ByteView block, SequenceWriter& writer) {
  if (place_ + last_match_margin > block.size()) {
    writer.finish(block.subspan(anchor_));
    return true;
  }
  const std::size_t count = std::min(stretch_size, block.size() - place_);
  const std::size_t starts = std::min(count, block.size() - last_match_margin + 1 - place_);
  finder_.find(block, place_, place_ + starts, reaches_.data());
  MatchFinder::Reach furthest = 0;
  for (MatchFinder::Reach& reach : reaches_) reach = furthest = std::max(furthest, reach);
  weigh(count, starts);

  std::size_t i = 0;
  for (const std::size_t stop = place_ + count == block.size() ? count : count - unsure_tail; i < stop;
       i += std::max(lengths_[i], 1U)) {
    if (lengths_[i] == 0) continue;
    writer.put(&block[anchor_], place_ + i - anchor_, reaches_[i] & max_distance, lengths_[i]);
    anchor_ = place_ + i + lengths_[i];
  }
  place_ += i;
  std::fill(
      std::shift_left(reaches_.begin(), reaches_.end(), static_cast<std::ptrdiff_t>(std::min(i, reaches_.size() - 1))),
      reaches_.end(), 0);
  return false;
}

// From the end backward. Matches may begin only at the first `starts` places.
void OptimalMatcher::weigh(std::size_t count, std::size_t starts) {
  std::uint32_t* const costs = costs_.get();
  std::uint32_t cost = costs[count] = 0;
  std::size_t literals_to_extra_byte = long_length;
  for (std::size_t i = count; i-- > 0;) {
    if (--literals_to_extra_byte == 0) {
      literals_to_extra_byte = 255;
      ++cost;
    }
    ++cost;
    lengths_[i] = 0;
    const auto consider = [&](std::size_t length, std::size_t length_bytes) {
      const auto total = static_cast<std::uint32_t>(3 + length_bytes + costs[std::min(i + length, count)]);
      if (total > cost) return;
      cost = total;
      lengths_[i] = static_cast<std::uint32_t>(length);
      literals_to_extra_byte = long_length;
    };
    const std::size_t end = reaches_[i] >> 16;
    if (i < starts && end >= place_ + i + min_match) {
      const std::size_t length = std::min(end - place_ - i, lookahead_);
      const std::size_t length_bytes = (length + 254 - longest_in_token) / 255;
      if (length_bytes != 0 && i + length <= count)
        consider(longest_in_token + (length_bytes - 1) * 255, length_bytes - 1);
      consider(length, length_bytes);
    }
    costs[i] = cost;
  }
}

}  // namespace lzwd::lz77
