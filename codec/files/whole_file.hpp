// Opens the rewriter for a whole TIFF or GIF file, and checks its options and its result.
#pragma once

#include "codec/files/core/fingerprint.hpp"

namespace lzwd {

// Throws Error::Kind::wrong_format, saying what the data is, unless it begins as a TIFF or GIF file.
void check_rewritable(ByteView head);

// Throws Error::Kind::bad_option.
void validate(const FileOptions& options);

// The memory that an ordinary file takes, with one task under way. The context's claim hears of any more.
[[nodiscard]] std::size_t rewriter_memory(const FileOptions& options);

// Whether one step of a task can take tens of milliseconds.
[[nodiscard]] bool has_long_steps(const FileOptions& options);

// Reads and checks the file's structure.
[[nodiscard]] std::unique_ptr<Rewriter> open_rewriter(const Source& source, Store& result, const FileOptions& options,
                                                      const FileContext& context);

// Reads both files afresh, and tells whether all but their samples agree: tags, palettes, copied images and kept bytes.
[[nodiscard]] bool same_apart_from_samples(const Source& input, const Source& result, const FileReport& report);

// `container` is as in FileReport.
[[nodiscard]] Fingerprint fingerprint(const Source& file, std::string_view container);

}  // namespace lzwd
