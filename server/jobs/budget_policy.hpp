// How the memory budget and the spool are shared out.
#pragma once

#include "codec/core/bytes.hpp"

namespace lzwd {

// How full the budget may be once a grant is made. The value is the divisor.
enum class Ceiling : std::uint8_t {
  needed = 1,  // For what a job cannot finish without.
  spare = 2,   // For what only speeds work up, such as more workers, or a result that is kept off the disk.
  quiet = 4,   // For an upload that may yet stall, which only a quiet server admits at once.
};

struct Share {
  unsigned divisor;
  [[nodiscard]] constexpr std::size_t of(std::uint64_t whole) const { return whole / divisor; }
};

inline constexpr Share dictionaries_share{2};
inline constexpr Share dictionary_tables_share{8};     // For what libzstd prepares from them.
inline constexpr Share library_threads_share{2};       // For libzstd's first two threads in one job.
inline constexpr Share many_library_threads_share{8};  // For all of them, if there are more.
// In the queue for admission, an ordinary request passes huge ones, which could take very long to fit.
inline constexpr Share ordinary_request_share{10};
inline constexpr Share huge_request_share{4};
inline constexpr Share small_job_codec_share{2};
// Of the spool, for what could also do without it: an upload can wait for memory, and a loan can be kept.
inline constexpr Share optional_spool_share{2};

}  // namespace lzwd
