// The one rule for what happens next to a request that needs memory.
#pragma once

#include <cstddef>
#include <cstdint>

namespace lzwd {

struct Applicant {
  std::size_t bytes = 0;  // All that it needs to finish.
  // Its upload is unfinished, and can go to the spool. Any other request can only wait for its memory.
  bool can_spool = false;
  bool keeps_pace = false;       // Its client has so far sent fast.
  bool is_behind_crowd = false;  // The workers are behind, and earlier uploads of like length have yet to end.
  bool is_out_of_time = false;   // It has been in the queue for --queue-timeout.
};

struct BudgetState {
  std::size_t total = 0;
  std::size_t reserved = 0;  // What the dictionaries hold, which is a part of in_use.
  std::size_t in_use = 0;
  // The least that any request ahead of this one in the queue wants. One that is not queued has all of them ahead.
  std::size_t least_ahead = SIZE_MAX;
};

enum class NextStep : std::uint8_t {
  start,
  wait_for_crowd,   // It holds nothing, and its body stays with its client.
  spool,            // It reads on, to the disk.
  wait_for_memory,  // In the queue.
  refuse_as_too_large,
  refuse_as_overloaded,
};

// The budget has three limits. What a job needs to finish may fill all of it. What may be kept from others for long,
// or only speeds work up, may fill half. An upload that has yet to show its pace may fill a quarter.
[[nodiscard]] constexpr bool has_spare(const BudgetState& budget, std::size_t bytes) {
  const bool others_wait = budget.least_ahead != SIZE_MAX;
  return !others_wait && budget.in_use + bytes <= budget.total / 2;
}

[[nodiscard]] constexpr NextStep next_step(const Applicant& request, const BudgetState& budget) {
  const std::size_t quarter = budget.total / 4;
  const std::size_t in_use_with_it = budget.in_use + request.bytes;
  if (request.bytes > budget.total - budget.reserved) return NextStep::refuse_as_too_large;

  if (request.can_spool) {
    if (request.is_behind_crowd) return NextStep::wait_for_crowd;
    const bool is_trusted = request.keeps_pace || in_use_with_it <= quarter;
    return is_trusted && has_spare(budget, request.bytes) ? NextStep::start : NextStep::spool;
  }

  // A huge request can take very long to fit, so an ordinary one passes it.
  const bool is_first = budget.least_ahead == SIZE_MAX;
  const bool may_pass = request.bytes < quarter && budget.least_ahead >= quarter;
  if ((is_first || may_pass) && in_use_with_it <= budget.total) return NextStep::start;
  return request.is_out_of_time ? NextStep::refuse_as_overloaded : NextStep::wait_for_memory;
}

}  // namespace lzwd
