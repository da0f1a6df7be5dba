// Tells what data is from its first bytes.
#pragma once

#include "codec/stream/formats.hpp"

namespace lzwd {

// Enough for every magic number known here, and for the header of a skippable frame.
inline constexpr std::size_t detection_bytes = 8;

// Enough to tell the kinds of text apart.
inline constexpr std::size_t description_bytes = 96;

// The format whose magic begins `head`, if any.
[[nodiscard]] const FormatInfo* detect(ByteView head);

// Whether `head` begins a whole file of the kind whose code streams `format` names.
[[nodiscard]] bool is_whole_file(Format format, ByteView head);

// Whether `head` begins with the magic of any compressed format, ours or not.
[[nodiscard]] bool looks_compressed(ByteView head);

// What the data is and what to do with it, to follow "The data is".
[[nodiscard]] Message describe_data(ByteView head);

// The format to read `head` as, or null if it is not `requested` or, without a request, nothing that can be detected.
[[nodiscard]] const FormatInfo* choose_format(std::optional<Format> requested, ByteView head);

// Whether data with no sure magic, which has failed to decode as `tried`, is plainly something else. Only a long magic
// number counts against it sooner, because a short one can begin a valid code stream.
[[nodiscard]] bool is_other_data(ByteView head, const FormatInfo& tried, bool was_requested);

// Says why the data is not in the `requested` format, and what to do.
[[nodiscard]] Message wrong_format_message(std::optional<Format> requested, ByteView head);

}  // namespace lzwd
