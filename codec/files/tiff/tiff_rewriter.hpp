#pragma once

#include "codec/files/core/reading.hpp"

namespace lzwd::tiff {

// How each block is compressed. Empty for no compression.
[[nodiscard]] std::optional<Options> stream_options(const FileOptions& options);

[[nodiscard]] std::size_t usual_memory(const FileOptions& options);
[[nodiscard]] std::unique_ptr<Rewriter> open(const Source& source, Store& result, const FileOptions& options,
                                             const FileContext& context);

}  // namespace lzwd::tiff
