#include "codec/lz77/match_finder.hpp"

namespace lzwd::lz77 {
namespace {

constexpr std::size_t ring_size = 2 * (max_distance + 1);
constexpr std::size_t insert_ahead = 512;
constexpr unsigned max_hash_bits = 18;  // A false candidate costs a mispredicted branch, so the tables are sparse.
constexpr std::size_t max_candidates = 2048;
constexpr std::size_t max_compared = 128 * KiB;  // The most bytes that one walk of a chain compares.
constexpr std::size_t max_probe = 64;

template <std::size_t Length>
std::uint64_t hash_of(const std::uint8_t* bytes) {
  constexpr std::uint64_t multiplier = 0x9E3779B185EBCA87;
  if constexpr (Length == 4) return load<std::uint32_t>(bytes) * multiplier;
  std::uint64_t hash = 0;
  for (std::size_t i = 0; i + 8 <= Length; i += 8)
    hash += load<std::uint64_t>(bytes + i) * (multiplier + 0x5851F42D4C957F2E * i);
  return hash;
}

// How many bytes before `a` and `b` agree, up to `limit`. There are `room` bytes before `b`, and more before `a`.
std::size_t common_length_before(const std::uint8_t* a, const std::uint8_t* b, std::size_t limit, std::size_t room) {
  std::size_t length = 0;
  for (; length + 8 <= room; length += 8) {
    const std::uint64_t difference = load<std::uint64_t>(a - length - 8) ^ load<std::uint64_t>(b - length - 8);
    if (difference != 0) return std::min(limit, length + static_cast<std::size_t>(std::countl_zero(difference)) / 8);
    if (length + 8 >= limit) return limit;
  }
  while (length < std::min(limit, room) && *(a - length - 1) == *(b - length - 1)) ++length;
  return length;
}

// The matches through one place.
template <std::size_t Length>
struct Walk {
  static constexpr std::size_t probe = Length == 4 ? 16 : Length == 8 ? 32 : max_probe;

  [[gnu::always_inline]] void measure(std::size_t distance) {
    const std::uint8_t* const there = here - distance;
    const bool roomy = most_after >= probe && place - distance >= probe;
    const std::uint64_t ahead = roomy ? differences<probe>(here, there) : 0;
    const std::uint64_t behind = roomy ? differences<probe>(here - probe, there - probe) << (64 - probe) : 0;
    const std::size_t after =
        ahead != 0 ? static_cast<std::size_t>(std::countr_zero(ahead)) : common_length(here, there, most_after);
    if (after < Length) return;
    const std::size_t before = behind != 0 ? std::min(static_cast<std::size_t>(std::countl_zero(behind)), most_before)
                                           : common_length_before(here, there, most_before, place - distance);
    MatchFinder::Reach& reach = *(at_place - before);
    reach = std::max(reach, (place + after) << 16 | distance);
    longest = std::max(longest, after);
    compared += before + after;
  }

  // In a run of one byte, the chain holds every place of every earlier run. Only two in each can be the best: where
  // the runs begin together, and where they end together.
  void measure_runs(const std::uint16_t* steps, std::size_t window) {
    const auto run_before = [this](std::size_t distance) {
      const std::size_t at = place - distance;
      return at == 0 ? 0 : common_length_before(here - distance + 1, here - distance, std::min(at, max_distance), at);
    };
    const std::size_t own_before = run_before(0);
    const std::size_t own_after = 1 + common_length(here + 1, here, most_after - 1);
    if (own_before != 0) measure(1);
    for (std::size_t distance = own_before, left = max_candidates; left > 0 && distance < window; --left) {
      const std::size_t step = steps[(place - distance) % ring_size];
      distance += step;
      if (step == 0 || distance > window) return;
      if (std::memcmp(here, here - distance, Length) != 0) continue;
      const std::size_t run_start = distance + run_before(distance);
      const std::size_t furthest = std::min(run_start, window);
      measure(std::clamp(run_start - std::min(run_start, own_before), distance, furthest));
      measure(std::min(distance + own_after - Length, furthest));
      distance = run_start;
    }
  }

  const std::uint8_t* here;
  std::size_t place;
  std::size_t most_before;
  std::size_t most_after;
  MatchFinder::Reach* at_place;
  std::size_t longest = 0;
  std::size_t compared = 0;
};

}  // namespace

template <std::size_t Length>
MatchFinder::Chain<Length>::Chain(std::size_t block_size)
    : heads(std::bit_ceil(std::min(4 * block_size + 1, std::size_t{1} << max_hash_bits))),
      steps(allocate_raw<std::uint16_t>(ring_size)) {}

template <std::size_t Length>
void MatchFinder::Chain<Length>::insert_past(ByteView block, std::size_t place) {
  std::uint32_t* const table = heads.data();
  std::uint16_t* const ring = steps.get();
  const std::size_t mask = heads.size() - 1;
  const std::size_t end = std::min(place + insert_ahead, block.size() + 1 - Length);
  for (std::size_t at = std::max(inserted, place - std::min(place, max_distance)); at < end; ++at) {
    const auto stamp = static_cast<std::uint32_t>(at + max_distance + 1);
    const std::uint32_t step =
        stamp - std::exchange(table[hash_of<Length>(block.data() + at) >> (64 - max_hash_bits) & mask], stamp);
    ring[at % ring_size] = static_cast<std::uint16_t>(step & (0U - static_cast<unsigned>(step <= max_distance)));
  }
  inserted = end;
}

MatchFinder::MatchFinder(std::size_t block_size, std::size_t window)
    : window_(window), short_(block_size), medium_(block_size), long_(block_size) {}

// Invariant: no place before unsettled_ reaches past end_, and end_ is at least 3 past unsettled_.
template <std::size_t Length>
[[gnu::always_inline]] inline void MatchFinder::walk(Chain<Length>& chain, ByteView block, std::size_t base,
                                                     Reach* reaches) {
  const std::size_t place = end_ + 1 - Length;
  if (place >= chain.inserted) chain.insert_past(block, place);
  const std::uint16_t* const steps = chain.steps.get();
  const std::size_t window = window_;
  const std::size_t first_step = steps[place % ring_size];
  const std::size_t most_before = place - std::exchange(unsettled_, place + 1);
  if (first_step == 0) return;

  const std::uint8_t* const here = &block[place];
  Walk<Length> walk{here, place, most_before, block.size() - final_literals - place, reaches + (place - base)};
  if (std::memcmp(here, here + 1, Length - 1) == 0) {
    walk.measure_runs(steps, window);
  } else {
    std::size_t step = first_step;
    for (std::size_t distance = step, left = max_candidates;
         step != 0 && distance <= window && left > 0 && walk.compared < max_compared; --left) {
      step = steps[(place - distance) % ring_size];
      walk.measure(distance);
      distance += step;
    }
  }
  end_ = std::max(end_, place + walk.longest);
}

void MatchFinder::find(ByteView block, std::size_t base, std::size_t horizon, Reach* reaches) {
  unsettled_ = std::max(unsettled_, base);
  while (true) {
    end_ = std::max(end_, unsettled_ + min_match - 1);
    // A match that starts further back gains nothing, since the one that ends at end_ covers that part.
    unsettled_ = std::max(unsettled_, end_ - std::min(end_, overshoot));
    if (unsettled_ >= horizon || end_ >= block.size() - final_literals) return;
    const std::size_t covered = end_ + 1 - unsettled_;
    if (covered >= 24) {
      walk(long_, block, base, reaches);
    } else if (covered >= 8) {
      walk(medium_, block, base, reaches);
    } else {
      walk(short_, block, base, reaches);
    }
  }
}

}  // namespace lzwd::lz77
