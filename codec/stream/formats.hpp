// The one table of formats. It drives option checking, detection, /formats and the playground's menus.
#pragma once

#include "codec/core/format.hpp"

namespace lzwd {

[[nodiscard]] std::span<const FormatInfo> all_formats();
[[nodiscard]] const FormatInfo& info_of(Format format);

// Throws Error::Kind::bad_option unless every option that is set applies and is in range.
void validate(const Options& options, Direction direction);

// Throws std::runtime_error if a shared library is not one that this was built for.
void check_libraries();

// The format that `options` compress to.
[[nodiscard]] inline const FormatInfo& target_of(const Options& options) {
  return info_of(options.format.value_or(Format::z));
}

}  // namespace lzwd
