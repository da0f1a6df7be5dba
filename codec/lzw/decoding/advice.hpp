#pragma once

#include "codec/core/coder.hpp"
#include "codec/lzw/core/dialect.hpp"

namespace lzwd::lzw {

// If `start` fails to decode in `dialect` and a common slip explains that: a sentence that says so.
[[nodiscard]] Message advise(const Dialect& dialect, ByteView start);

}  // namespace lzwd::lzw
