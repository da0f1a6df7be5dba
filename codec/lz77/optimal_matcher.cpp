#include "codec/lz77/optimal_matcher.hpp"

namespace lzwd::lz77 {
namespace {

constexpr std::size_t ring_size = max_distance + 1;
constexpr std::size_t stretch_size = 32 * KiB;
constexpr std::size_t long_enough = 2048;  // Such a match is taken without weighing others.
constexpr std::size_t tail_to_index = 64;
constexpr unsigned max_depth = 256;

std::uint32_t extra_length_bytes(std::size_t length) {
  return length < long_length ? 0 : static_cast<std::uint32_t>(1 + (length - long_length) / 255);
}

}  // namespace

OptimalMatcher::OptimalMatcher(std::size_t block_size, MatchLimits limits)
    : limits_(limits),
      roots_(std::bit_ceil(std::clamp<std::size_t>(block_size, 256, ring_size))),
      children_(allocate_raw<std::uint32_t>(2 * ring_size)) {}

// Makes `place` the root of its tree, splitting the old tree into the suffixes that sort before and after it.
OptimalMatcher::Match OptimalMatcher::insert(ByteView block, std::size_t place) {
  const std::uint8_t* const here = &block[place];
  const std::size_t limit = std::min({block.size() - final_literals - place, limits_.lookahead, long_enough});
  std::uint32_t& root = roots_[(load<std::uint32_t>(here) * 2654435761U >> 16) & (roots_.size() - 1)];
  std::uint32_t node = std::exchange(root, static_cast<std::uint32_t>(place + 1));
  std::uint32_t* before = &children_[2 * (place % ring_size)];
  std::uint32_t* after = before + 1;
  std::size_t shared_before = 0;
  std::size_t shared_after = 0;
  Match best;
  for (unsigned depth = 0; depth < max_depth && node != 0 && place - (node - 1) <= limits_.window; ++depth) {
    const std::uint8_t* const there = &block[node - 1];
    std::uint32_t* const children = &children_[2 * ((node - 1) % ring_size)];
    std::size_t length = std::min(shared_before, shared_after);
    length += common_length(here + length, there + length, limit - length);
    if (length > best.length) best = {length, static_cast<std::size_t>(here - there)};
    if (length == limit) {
      *before = children[0];
      *after = children[1];
      return best;
    }
    if (there[length] < here[length]) {
      *before = node;
      before = &children[1];
      node = *before;
      shared_before = length;
    } else {
      *after = node;
      after = &children[0];
      node = *after;
      shared_after = length;
    }
  }
  *before = *after = 0;
  return best;
}

bool OptimalMatcher::advance(ByteView block, SequenceWriter& writer) {
  const std::size_t stop = place_ + stretch_size;
  while (place_ + last_match_margin <= block.size()) {
    if (place_ >= stop) return false;
    encode_stretch(block, writer);
  }
  writer.finish(block.subspan(anchor_));
  return true;
}

void OptimalMatcher::encode_stretch(ByteView block, SequenceWriter& writer) {
  const std::size_t size = std::min(stretch_size, block.size() - place_);
  constexpr Arrival unreached{UINT32_MAX, 0, 0, 0};
  arrivals_.assign(1, {0, static_cast<std::uint32_t>(place_ - anchor_), 0, 0});
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t place = place_ + i;
    Match match = place + last_match_margin <= block.size() ? insert(block, place) : Match{};
    if (match.length == long_enough) {
      write_path(block, i, writer);
      const std::size_t room = std::min(block.size() - final_literals - place, limits_.lookahead);
      match.length = common_length(&block[place], &block[place - match.distance], room);
      write_match(block, place, match, writer);
      place_ = anchor_;
      for (std::size_t p = place_ - tail_to_index; p < place_ && p + last_match_margin <= block.size(); ++p)
        insert(block, p);
      return;
    }
    const std::size_t longest = std::min(match.length, size - i);
    arrivals_.resize(std::max(arrivals_.size(), i + longest + 2), unreached);
    const Arrival from = arrivals_[i];
    const std::uint32_t literal_cost =
        from.cost + 1 + extra_length_bytes(from.literals + 1) - extra_length_bytes(from.literals);
    if (literal_cost < arrivals_[i + 1].cost) arrivals_[i + 1] = {literal_cost, from.literals + 1, 0, 0};
    for (std::size_t length = min_match; length <= longest; ++length) {
      // Of a long match, only the lengths that fit the token and those near its end are worth weighing.
      if (length == min_match + long_length && longest > 64) length = longest - 32;
      const std::uint32_t cost = from.cost + 3 + extra_length_bytes(length - min_match);
      if (cost <= arrivals_[i + length].cost) {
        arrivals_[i + length] = {cost, 0, static_cast<std::uint16_t>(length),
                                 static_cast<std::uint16_t>(match.distance)};
      }
    }
  }
  write_path(block, size, writer);
  place_ += size;
}

void OptimalMatcher::write_path(ByteView block, std::size_t steps, SequenceWriter& writer) {
  std::vector<std::uint32_t> match_ends;
  for (std::size_t i = steps; i > 0; i -= std::max<std::size_t>(arrivals_[i].length, 1)) {
    if (arrivals_[i].length != 0) match_ends.push_back(static_cast<std::uint32_t>(i));
  }
  for (; !match_ends.empty(); match_ends.pop_back()) {
    const Arrival& arrival = arrivals_[match_ends.back()];
    write_match(block, place_ + match_ends.back() - arrival.length, {arrival.length, arrival.distance}, writer);
  }
}

void OptimalMatcher::write_match(ByteView block, std::size_t place, Match match, SequenceWriter& writer) {
  writer.put(&block[anchor_], place - anchor_, match.distance, match.length);
  anchor_ = place + match.length;
}

}  // namespace lzwd::lz77
