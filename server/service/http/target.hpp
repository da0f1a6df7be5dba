#pragma once

#include "proto/request/codec_request.hpp"

namespace lzwd {

struct Target {
  std::string path;  // Still percent-encoded.
  std::vector<Parameter> query;
};

// Throws a 400 Problem.
[[nodiscard]] Target parse_target(std::string_view text);

}  // namespace lzwd
