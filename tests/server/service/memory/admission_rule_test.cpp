#include "server/service/memory/admission_rule.hpp"

#include <gtest/gtest.h>

namespace lzwd {
namespace {

TEST(AdmissionRule, GivesEachRequestItsNextStep) {
  using enum NextStep;
  constexpr std::size_t nobody = SIZE_MAX;
  struct Row {
    Applicant request;
    std::size_t in_use;
    std::size_t least_ahead;
    NextStep expected;
  };
  // The budget is 100, and the dictionaries hold 10 of it.
  const std::vector<Row> rows{
      {{.bytes = 91}, 10, nobody, refuse_as_too_large},
      {{.bytes = 91, .can_spool = true, .is_behind_crowd = true}, 10, nobody, refuse_as_too_large},
      {{.bytes = 90}, 10, nobody, start},
      {{.bytes = 90}, 11, nobody, wait_for_memory},
      {{.bytes = 90, .is_out_of_time = true}, 11, nobody, refuse_as_overloaded},
      {{.bytes = 90, .is_out_of_time = true}, 10, nobody, start},
      {{.bytes = 5}, 10, 24, wait_for_memory},
      {{.bytes = 24}, 10, 25, start},
      {{.bytes = 25}, 10, 80, wait_for_memory},
      {{.bytes = 5}, 96, 80, wait_for_memory},
      {{.bytes = 5, .is_behind_crowd = true}, 10, nobody, start},
      {{.bytes = 5, .can_spool = true}, 20, nobody, start},
      {{.bytes = 5, .can_spool = true}, 21, nobody, spool},
      {{.bytes = 5, .can_spool = true}, 10, 80, spool},
      {{.bytes = 5, .can_spool = true, .keeps_pace = true}, 45, nobody, start},
      {{.bytes = 5, .can_spool = true, .keeps_pace = true}, 46, nobody, spool},
      {{.bytes = 5, .can_spool = true, .keeps_pace = true, .is_behind_crowd = true}, 10, nobody, wait_for_crowd},
  };
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const Row& row = rows[index];
    EXPECT_EQ(next_step(row.request, {100, 10, row.in_use, row.least_ahead}), row.expected) << "row " << index;
  }
}

}  // namespace
}  // namespace lzwd
