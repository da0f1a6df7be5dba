// Sizes and durations as people write them. Each gives nothing for text that it cannot read.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

namespace lzwd {

// K, Ki and KiB are 1024, and KB is 1000; likewise M, G and T.
[[nodiscard]] std::optional<std::uint64_t> parse_size(std::string_view text);

// ms, s, m or h, in either case. A bare number is seconds.
[[nodiscard]] std::optional<std::chrono::nanoseconds> parse_duration(std::string_view text);

}  // namespace lzwd
