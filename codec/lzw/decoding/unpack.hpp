#pragma once

#include <span>

#include "codec/core/cpu.hpp"
#include "codec/lzw/core/dialect.hpp"

namespace lzwd::lzw {

// Unpacking may read this many bytes past the last code, and write this many codes past the end of `codes`.
inline constexpr std::size_t unpack_slack = 32;

// Fills `codes` with codes of one width, starting `bit` bits into `bytes`. Stops at a clear or end code, which is
// written but not counted. Returns the number of data codes.
std::size_t unpack(Isa isa, const Dialect& dialect, const std::uint8_t* bytes, std::size_t bit, unsigned width,
                   std::span<Code> codes);

}  // namespace lzwd::lzw
