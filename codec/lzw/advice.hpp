#pragma once

#include "codec/core/bytes.hpp"
#include "codec/lzw/dialect.hpp"

namespace lzwd::lzw {

// If `start` fails to decode in `dialect` and a common slip explains that: a sentence that says so.
[[nodiscard]] std::string advise(const Dialect& dialect, ByteView start);

}  // namespace lzwd::lzw
