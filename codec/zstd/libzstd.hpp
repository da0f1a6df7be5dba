#pragma once

// For frame headers and memory estimates.
#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>
#include <zstd_errors.h>

#include "codec/core/bytes.hpp"

namespace lzwd::zstd {

inline constexpr std::size_t step_bytes = 128 * KiB;
inline constexpr std::size_t max_kept_context = 3 * MiB;  // A thread keeps its last context if it is no larger.

}  // namespace lzwd::zstd
