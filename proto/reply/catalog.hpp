#pragma once

#include "codec/core/format.hpp"

namespace lzwd {

// The reply to GET /formats.
[[nodiscard]] std::string formats_document();

// The reply to GET /dictionaries.
[[nodiscard]] std::string dictionaries_document(std::span<const SharedDictionary> dictionaries);

}  // namespace lzwd
