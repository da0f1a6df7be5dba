#pragma once

// For frame headers and memory estimates.
#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>
#include <zstd_errors.h>

#include <array>

#include "codec/core/bytes.hpp"

namespace lzwd::zstd {

inline constexpr std::size_t step_bytes = 128 * KiB;
inline constexpr std::size_t max_kept_context = 3 * MiB;  // A thread keeps its last context if it is no larger.

// Release 1.5.5 made this structure longer. The spare room keeps a later library from writing past it.
struct FrameHeader : ZSTD_frameHeader {
  std::array<std::uint64_t, 8> spare;
};

}  // namespace lzwd::zstd
