// Which threads work on one file of a command.
#pragma once

#include <optional>

#include "codec/core/bytes.hpp"

namespace lzwd {

enum class RunPath : std::uint8_t {
  stream_here,          // On the caller's thread.
  stream_with_helpers,  // The same, and the decoder hands parts to the pool.
  stream_job,           // On the pool, while the caller reads and writes.
  file_here,            // A FileJob that the caller runs.
  file_on_pool,
};

struct FileWork {
  std::uint64_t size;  // The most that the input may have.
  unsigned callers;    // The number of files that are worked on at once.
  unsigned workers;
  bool is_whole_file = false;    // A TIFF or GIF file that can be read at any offset.
  bool must_be_spooled = false;  // It is or may be such a file, but comes from a pipe or in a wrapper.
  bool decodes = false;
  bool decoder_uses_helpers = false;
  std::optional<std::uint64_t> segment_size{};  // Set if it is encoded.
};

// Up to this size, starting threads and copying through pipes costs more than it gains.
inline constexpr std::uint64_t max_small_file = 1 * MiB;

[[nodiscard]] constexpr RunPath choose_path(const FileWork& work) {
  constexpr std::uint64_t max_small_lone_image = 32 * KiB;  // Its strips are quick to share out.
  constexpr std::uint64_t max_file_among_others =
      32 * MiB;  // A larger one could leave the other cores idle at the end.
  const bool is_alone = work.callers == 1;
  if (work.is_whole_file)
    return work.size <= (is_alone ? max_small_lone_image : max_small_file) ? RunPath::file_here : RunPath::file_on_pool;
  if (work.must_be_spooled || work.size <= max_small_file) return RunPath::stream_here;
  if (work.segment_size) {
    // A format that cannot be cut has threads in its library.
    const bool can_share = work.decodes || work.size > *work.segment_size || *work.segment_size == UINT64_MAX;
    return can_share ? RunPath::stream_job : RunPath::stream_here;
  }
  if (!is_alone && work.size <= max_file_among_others) return RunPath::stream_here;
  if (!work.decoder_uses_helpers) return RunPath::stream_job;
  return work.workers > 1 ? RunPath::stream_with_helpers : RunPath::stream_here;
}

}  // namespace lzwd
