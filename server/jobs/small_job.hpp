// Work so small that handing it to the pool would cost a good part of what doing it does.
#pragma once

#include "server/jobs/job.hpp"

namespace lzwd {

inline constexpr std::size_t max_small_input = 128 * KiB;
inline constexpr std::size_t max_small_output = 256 * KiB;

struct SmallResult {
  Buffer bytes;
  Outcome outcome;
};

// Gives nothing if the work is not small, or its output turns out not to be. The pool must then do it. `may_hold` is
// asked as the output grows.
[[nodiscard]] std::optional<SmallResult> run_small_job(const CodecRequest& work, ByteView body,
                                                       const JobResources& resources,
                                                       const std::function<bool(std::size_t bytes)>& may_hold);

}  // namespace lzwd
