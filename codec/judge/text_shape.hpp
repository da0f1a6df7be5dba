#pragma once

#include "codec/core/bytes.hpp"

namespace lzwd {

// Tells whether content is text, and whether it ends as a whole text does. It keeps only the two ends.
class TextShape {
 public:
  enum class Ending : std::uint8_t { unknown, whole, inside_line };

  void add(ByteView content);
  [[nodiscard]] std::string_view head() const { return as_text(head_.view()); }
  [[nodiscard]] Ending ending() const;

 private:
  // Follows the brackets of content that begins as JSON does.
  struct Brackets {
    enum class State : std::uint8_t { before_first, outside_string, in_string, after_backslash, no_json };

    void add(std::string_view text);

    State state = State::before_first;
    std::int64_t depth = 0;
  };

  std::uint64_t size_ = 0;
  unsigned line_ends_ = 0;  // Counting stops at a few.
  Buffer head_;
  Buffer tail_;
  Brackets brackets_;
};

}  // namespace lzwd
