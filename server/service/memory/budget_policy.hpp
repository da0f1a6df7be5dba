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
inline constexpr Share dictionary_tables_share{8};     // The tables that libzstd builds from dictionaries.
inline constexpr Share library_threads_share{2};       // One zstd encoder's limit, on up to two threads.
inline constexpr Share many_library_threads_share{8};  // One zstd encoder's limit, on more than two threads.
// In the queue for admission, an ordinary request passes huge ones, which could take very long to fit.
inline constexpr Share ordinary_request_share{10};
inline constexpr Share huge_request_share{4};
inline constexpr Share small_job_codec_share{2};
// The part of the spool that waiting uploads and recalled loans may fill. Results, which have no other place, get all.
inline constexpr Share optional_spool_share{2};

}  // namespace lzwd
