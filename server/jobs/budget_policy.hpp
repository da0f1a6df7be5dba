// How the memory budget and the spool are shared out. Each function takes the whole, and gives the part.
#pragma once

#include <algorithm>

#include "codec/core/bytes.hpp"

namespace lzwd {

// How full the budget may be once a grant is made. The value is the divisor.
enum class Ceiling : std::uint8_t {
  needed = 1,  // For what a job cannot finish without.
  spare = 2,   // For what only speeds work up, such as more workers, or a result that is kept off the disk.
  quiet = 4,   // For an upload that may yet stall, which only a quiet server admits at once.
};

namespace share {

constexpr std::size_t of_dictionaries(std::size_t budget) {
  return budget / 2;
}
// The tables that libzstd prepares from dictionaries.
constexpr std::size_t of_dictionary_tables(std::size_t budget) {
  return budget / 8;
}
// The threads of libzstd in one job.
constexpr std::size_t of_library_threads(std::size_t budget) {
  return budget / 2;
}

// In the queue for admission, an ordinary request passes huge ones, which could take very long to fit.
constexpr std::size_t of_ordinary_request(std::size_t budget) {
  return budget / 10;
}
constexpr std::size_t of_huge_request(std::size_t budget) {
  return budget / 4;
}

// A small job's codec is outside the budget, and only as much of it is touched as the small output needs.
constexpr std::size_t of_small_job_codec(std::size_t budget) {
  return std::clamp(budget / 2, 8 * MiB, 48 * MiB);
}

// Uploads can wait for memory instead, but results cannot do without the spool.
constexpr std::uint64_t of_uploads(std::uint64_t spool) {
  return spool / 2;
}

}  // namespace share
}  // namespace lzwd
