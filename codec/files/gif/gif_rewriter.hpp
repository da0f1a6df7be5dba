#pragma once

#include "codec/files/core/fingerprint.hpp"

namespace lzwd::gif {

[[nodiscard]] std::size_t usual_memory(const FileOptions& options);
[[nodiscard]] std::unique_ptr<Rewriter> open(const Source& source, Store& result, const FileOptions& options,
                                             const FileContext& context);

// Whether the two files have the same bytes outside their frames' codes.
[[nodiscard]] bool same_apart_from_codes(const Source& input, const Source& result);

[[nodiscard]] Fingerprint fingerprint(const Source& source);

}  // namespace lzwd::gif
