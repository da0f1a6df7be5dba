// What a result is called, given its input's name.
#pragma once

#include "proto/request/codec_request.hpp"

namespace lzwd {

// `name` without a compressed format's extension, in any letter case; `a.tar` for `a.tgz`. Empty if it has none.
[[nodiscard]] std::optional<std::string> decompressed_name(std::string_view name);

// The format that the extension of `name` stands for. Empty for .lzw, which several share.
[[nodiscard]] std::optional<Format> format_of_name(std::string_view name);

// A whole TIFF or GIF file keeps its name.
[[nodiscard]] std::string result_name(const CodecRequest& request, const std::string& name);

// The header's value for a reply to a request that named its file `given`, which may hold anything. Empty if that is
// no name.
[[nodiscard]] std::string content_disposition(const CodecRequest& request, std::string_view given);

}  // namespace lzwd
