// Work so small that handing it to the pool would cost more than doing it.
#pragma once

#include "proto/body/body_path.hpp"

namespace lzwd {

inline constexpr std::size_t max_small_input = 8 * KiB;
inline constexpr std::size_t max_small_output = 32 * KiB;

struct SmallResult {
  Buffer bytes;
  Outcome outcome;
};

// Gives nothing if the work is not small, or its output turns out not to be. The pool must then do it.
[[nodiscard]] std::optional<SmallResult> run_small_job(const CodecRequest& work, ByteView body);

}  // namespace lzwd
