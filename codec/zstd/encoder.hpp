#pragma once

#include "codec/core/format.hpp"

namespace lzwd::zstd {

// One frame. Its blocks depend on each other, so it cannot be cut into segments, and libzstd's own threads share it.
[[nodiscard]] EncoderPlan plan_for_level(int level, const EncoderContext& context);

}  // namespace lzwd::zstd
