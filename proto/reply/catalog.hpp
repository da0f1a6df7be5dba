#pragma once

#include <string>

namespace lzwd {

// The reply to GET /formats.
[[nodiscard]] std::string formats_document();

}  // namespace lzwd
