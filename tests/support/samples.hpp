// Seeded test data, and ways to feed it to a coder.
#pragma once

#include <random>
#include <string>
#include <vector>

#include "codec/core/coder.hpp"

namespace lzwd::test {

using Bytes = std::vector<std::uint8_t>;
using Random = std::mt19937_64;

[[nodiscard]] Bytes bytes_of(std::string_view text);
[[nodiscard]] Bytes joined(std::initializer_list<ByteView> parts);

[[nodiscard]] Bytes noise(std::size_t size, std::uint64_t seed = 1, unsigned symbols = 256);
[[nodiscard]] Bytes prose(std::size_t size, std::uint64_t seed = 1);

// Stretches of prose, noise, runs and short repeats.
[[nodiscard]] Bytes medley(std::size_t size, std::uint64_t seed = 1);

// Feeds `input` in chunks of 0 to `largest` bytes, each in memory of its own so that a sanitizer sees any overrun.
[[nodiscard]] Bytes replay(Coder& coder, ByteView input, std::size_t largest, std::uint64_t seed = 1);

// One line with every figure, for comparing.
[[nodiscard]] std::string summary(const StreamReport& report);

}  // namespace lzwd::test
