#pragma once

#include <array>
#include <span>

#include "codec/lzw/core/dialect.hpp"

namespace lzwd::lzw {

// Judges when a full table should be cleared. It sums, window by window, the codes that the table seems to be
// wasting, by the worse of two signs: it does worse than its own average since the clear, or the same pairs of
// codes keep coming, which a learning table would merge. The second catches a table that filled on noise.
class Staleness {
 public:
  explicit Staleness(const Dialect& dialect) : dialect_(dialect) {}

  // The table has just filled, `count` codes and `bytes` bytes after the clear.
  void begin(std::uint64_t count, std::uint64_t bytes) {
    recent_pairs_.fill(UINT32_MAX);
    pair_ = 0;
    wasted_codes_ = 0;
    good_windows_ = 0;
    open_window(count, bytes);
  }

  [[nodiscard]] std::size_t codes_left_in_window(std::uint64_t count) const { return start_count_ + window() - count; }

  void observe(std::span<const Code> codes) {
    std::uint32_t pair = pair_;
    std::int64_t repeats = 0;
    for (const Code code : codes) {
      pair = pair << 16 | code;
      std::uint32_t& seen = recent_pairs_[pair * golden_ratio >> (32 - pair_hash_bits)];
      repeats += seen == pair ? 1 : 0;
      seen = pair;
    }
    pair_ = pair;
    repeats_ += repeats;
  }

  // Closes the window; true if the table is stale.
  bool judge(std::uint64_t count, std::uint64_t bytes) {
    const auto spent = static_cast<std::int64_t>(window());
    const auto expected = static_cast<std::int64_t>(dialect_.bits_of(start_count_) * (bytes - start_bytes_) /
                                                    (start_bytes_ * dialect_.max_width));
    wasted_codes_ = std::max<std::int64_t>(
        0, wasted_codes_ + std::max(spent - expected, repeats_ - spent * usual_repeats_in_ten / 10));
    good_windows_ = wasted_codes_ == 0 ? good_windows_ + 1 : 0;
    open_window(count, bytes);
    return wasted_codes_ > waste_by_chance + dialect_.capacity / entries_for_a_wasted_code;
  }

  // How many windows in a row have ended with no waste.
  [[nodiscard]] unsigned good_windows() const { return good_windows_; }

 private:
  static constexpr std::uint32_t golden_ratio = 2654435761U;  // Knuth's multiplier for a hash of 32 bits.
  static constexpr unsigned pair_hash_bits = 10;
  static constexpr std::int64_t usual_repeats_in_ten = 3;  // Pairs of codes repeat so often even under a good table.
  // Uneven data wastes this much by chance. A larger table costs more to learn again, and so may waste more.
  static constexpr std::int64_t waste_by_chance = 128;
  static constexpr std::int64_t entries_for_a_wasted_code = 192;
  // A short window notices a change soon, and a long one is not misled by noise.
  static constexpr std::uint32_t windows_per_table = 64;
  static constexpr std::uint32_t min_window = 128;

  [[nodiscard]] std::size_t window() const { return std::max(dialect_.capacity / windows_per_table, min_window); }

  void open_window(std::uint64_t count, std::uint64_t bytes) {
    start_count_ = count;
    start_bytes_ = bytes;
    repeats_ = 0;
  }

  Dialect dialect_;
  std::uint64_t start_count_ = 0;
  std::uint64_t start_bytes_ = 0;
  std::int64_t repeats_ = 0;
  std::int64_t wasted_codes_ = 0;
  unsigned good_windows_ = 0;
  std::uint32_t pair_ = 0;
  std::array<std::uint32_t, 1U << pair_hash_bits> recent_pairs_;  // Filled by begin(), which small inputs never reach.
};

}  // namespace lzwd::lzw
