#pragma once

#include "codec/files/rewriter.hpp"

namespace lzwd::gif {

[[nodiscard]] std::size_t usual_memory(const FileOptions& options);
[[nodiscard]] std::unique_ptr<Rewriter> open(const Source& source, Store& result, const FileOptions& options,
                                             const Context& context);

}  // namespace lzwd::gif
