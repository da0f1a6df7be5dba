// Work so small that handing it to the pool would cost a good part of what doing it does.
#pragma once

#include "proto/reply/metadata.hpp"
#include "server/service/jobs/job_memory.hpp"

namespace lzwd {

inline constexpr std::size_t max_small_input = 128 * KiB;
inline constexpr std::size_t max_small_output = 256 * KiB;

struct SmallResult {
  Buffer bytes;
  Outcome outcome;
};

[[nodiscard]] inline bool is_small(const Plan& plan, ByteView body) {
  // The codec is outside the budget here, and only as much of it is touched as the small output needs.
  constexpr std::size_t max_memory = 48 * MiB;
  return body.size() <= max_small_input && plan.cheap && plan.memory <= max_memory;
}

// Gives nothing if the output turns out not to be small. `may_hold` is asked as it grows.
[[nodiscard]] std::optional<SmallResult> run_small_job(Plan plan, ByteView body, DictionaryFolder& dictionaries,
                                                       const std::function<bool(std::size_t bytes)>& may_hold);

}  // namespace lzwd
