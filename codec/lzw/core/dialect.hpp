// What tells one LZW format from another.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <string_view>

namespace lzwd::lzw {

using Code = std::uint16_t;

inline constexpr std::uint32_t no_code = UINT32_MAX;
inline constexpr std::uint8_t z_block_mode_flag = 0x80;
inline constexpr std::uint8_t z_max_bits_mask = 0x1F;
inline constexpr std::uint16_t z_magic = 0x9D1F;

// Throughout, `count` is the number of data codes since the last clear. It alone sets a code's width.
struct Dialect {
  std::string_view name;
  std::uint32_t literals;
  std::uint32_t clear_code;
  std::uint32_t end_code;
  std::uint32_t first_entry;
  std::uint32_t capacity;
  unsigned min_width;
  unsigned max_width;
  unsigned early_change;
  bool high_bit_first;
  bool is_z;  // A header, and codes in padded groups of 8.

  static constexpr Dialect z(unsigned max_bits, bool block_mode = true) {
    // gzip reads a 9-bit limit as 512 entries whose codes still grow to 10 bits.
    return {".Z",
            256,
            block_mode ? 256 : no_code,
            no_code,
            block_mode ? 257U : 256U,
            1U << max_bits,
            9,
            std::max(max_bits, 10U),
            0,
            false,
            true};
  }
  static constexpr Dialect pdf(unsigned early_change, std::string_view name = "PDF LZW") {
    return {name, 256, 256, 257, 258, 4096, 9, 12, early_change, true, false};
  }
  static constexpr Dialect tiff() { return pdf(1, "TIFF LZW"); }
  static constexpr Dialect gif(unsigned min_code_size, std::string_view name = "GIF LZW") {
    const std::uint32_t clear = 1U << min_code_size;
    return {name, clear, clear, clear + 1, clear + 2, 4096, min_code_size + 1, 12, 0, false, false};
  }
  static constexpr Dialect old_tiff() { return gif(8, "old-style TIFF LZW"); }

  // The entries in a decoder's table.
  [[nodiscard]] constexpr std::uint32_t entries_after(std::uint64_t count) const {
    return static_cast<std::uint32_t>(std::min<std::uint64_t>(first_entry + count - (count != 0 ? 1 : 0), capacity));
  }

  // The count from which the table is full.
  [[nodiscard]] constexpr std::uint64_t codes_to_fill() const { return capacity - first_entry + 1; }

  [[nodiscard]] constexpr unsigned width_after(std::uint64_t count) const {
    if (count == 0) return min_width;  // With a GIF code size of 1, the first entry is already too wide for it.
    return std::min(max_width, static_cast<unsigned>(std::bit_width(entries_after(count) + early_change)));
  }

  // How many more codes have that width.
  [[nodiscard]] constexpr std::uint64_t run_after(std::uint64_t count) const {
    const unsigned width = width_after(count);
    return width == max_width ? UINT64_MAX : (1U << width) - early_change - first_entry + 1 - count;
  }

  // The bits that the first `count` codes take.
  [[nodiscard]] constexpr std::uint64_t bits_of(std::uint64_t count) const {
    std::uint64_t bits = 0;
    for (std::uint64_t done = 0; done < count;) {
      const std::uint64_t run = std::min(run_after(done), count - done);
      bits += run * width_after(done);
      done += run;
    }
    return bits;
  }

  // The unused codes that complete the group of a clear code written after `count`. In block mode every run of
  // one width is a whole number of groups, so the count from the last clear tells the place in the group.
  [[nodiscard]] constexpr unsigned padding_after_clear(std::uint64_t count) const {
    return is_z ? static_cast<unsigned>(7 - count % 8) : 0;
  }

  // The entries that we learn between clears. Many 12-bit readers fail on a full table, so those stop at 4094.
  // Code 65535 marks a free node in FrozenTable and is never used.
  [[nodiscard]] constexpr std::uint32_t entries_to_learn() const {
    return (is_z ? std::min(capacity, 65535U) : 4094) - first_entry;
  }
};

}  // namespace lzwd::lzw
