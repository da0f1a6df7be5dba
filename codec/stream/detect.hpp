// Tells what data is from its first bytes.
#pragma once

#include "codec/formats.hpp"

namespace lzwd {

// Enough for every magic number known here, and for the header of a skippable frame.
inline constexpr std::size_t detection_bytes = 8;

// The format whose magic begins `head`, if any.
[[nodiscard]] const FormatInfo* detect(ByteView head);

// The format to read `head` as. Throws Error::Kind::wrong_format, saying what the data is and what to do, if it is
// not `requested` or, without a request, nothing that can be detected.
[[nodiscard]] const FormatInfo& choose_format(std::optional<Format> requested, ByteView head);

// A short magic number can begin a valid code stream, so it counts against one only after decoding has failed.
// Throws as above if `head` has any known magic.
void reject_if_recognised(const FormatInfo& requested, ByteView head);

}  // namespace lzwd
