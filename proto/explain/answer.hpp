// The reply to /explain.
#pragma once

#include <functional>

#include "proto/explain/question.hpp"

namespace lzwd {

// Its arrays are written an item at a time, so the reply is never whole in memory.
struct Answer {
  struct Array {
    std::string_view name;
    std::size_t size;
    std::function<std::string(std::size_t)> item;
  };

  std::string summary;  // A JSON object of the other fields.
  std::vector<Array> arrays;
};

// Throws Error or Problem.
[[nodiscard]] Answer answer(const LzwQuestion& question);
[[nodiscard]] Answer answer(const Lz77Question& question);

}  // namespace lzwd
