#include "codec/judge/text_shape.hpp"

#include <strings.h>

namespace lzwd {
namespace {

constexpr std::size_t sample_size = 4 * KiB;
// A text that is shorter than both of these often lacks its last line end.
constexpr unsigned several_lines = 3;
constexpr std::size_t long_text = 1 * KiB;
constexpr std::string_view space = " \t\r\n";
constexpr std::string_view space_and_byte_order_mark = " \t\r\n\xEF\xBB\xBF";

// Text has no NUL, and few controls but those from backspace to carriage return, and escape. Info files and SCCS have
// some. The narrow types let the compiler vectorise the loop.
bool is_text(std::string_view sample) {
  static_assert(sample_size <= UINT16_MAX);
  std::uint16_t foreign = 0;
  for (const std::uint8_t byte : as_bytes(sample)) {
    const bool is_usual = static_cast<std::uint8_t>(byte - '\b') <= '\r' - '\b' || byte == 0x1B || byte >= ' ';
    foreign = static_cast<std::uint16_t>(foreign + (is_usual ? 0 : 1));
  }
  return foreign <= 1 + sample.size() / 32 && sample.find('\0') == std::string_view::npos;
}

// Beside a line end: a form feed, the ends of file of Unix and DOS, the end of an Info node, and a printer's reset.
bool has_end_mark(std::string_view tail) {
  return std::string_view("\n\f\x04\x1A\x1F").find(tail.back()) != std::string_view::npos || tail.ends_with("\033E");
}

std::string_view without_trailing(std::string_view text, std::string_view characters) {
  return text.substr(0, text.find_last_not_of(characters) + 1);
}

// Empty unless `head` begins as XML or HTML does.
std::string_view root_element(std::string_view head) {
  head.remove_prefix(std::min(head.find_first_not_of(space_and_byte_order_mark), head.size()));
  while (head.starts_with("<?") || head.starts_with("<!")) {
    const std::size_t end = head.starts_with("<!--") ? head.find("-->") : 1;
    head.remove_prefix(std::min(head.find('<', end), head.size()));
  }
  if (!head.starts_with('<')) return {};
  return head.substr(1, head.find_first_of(" \t\r\n>") - 1);
}

bool closes_element(std::string_view tail, std::string_view name) {
  tail = without_trailing(tail, space);
  while (tail.ends_with("-->") && tail.rfind("<!--") != std::string_view::npos)
    tail = without_trailing(tail.substr(0, tail.rfind("<!--")), space);
  const std::size_t tag = tail.rfind("</");
  if (name.empty() || tag == std::string_view::npos || !tail.ends_with('>')) return false;
  const std::string_view closed = without_trailing(tail.substr(tag + 2), "> \t\r\n");
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size is given.
  return closed.size() == name.size() && strncasecmp(closed.data(), name.data(), name.size()) == 0;
}

}  // namespace

void TextShape::Brackets::add(std::string_view text) {
  if (state == State::before_first) {
    const std::size_t first = text.find_first_not_of(space_and_byte_order_mark);
    if (first == std::string_view::npos) return;
    state = text[first] == '{' || text[first] == '[' ? State::outside_string : State::no_json;
  }
  if (state == State::no_json) return;
  for (const char letter : text) {
    if (state == State::after_backslash) {
      state = State::in_string;
    } else if (state == State::in_string) {
      if (letter == '"') state = State::outside_string;
      if (letter == '\\') state = State::after_backslash;
    } else {
      if (letter == '"') state = State::in_string;
      if (letter == '{' || letter == '[') ++depth;
      if (letter == '}' || letter == ']') --depth;
    }
  }
}

void TextShape::add(ByteView content) {
  size_ += content.size();
  ByteView front = content;
  head_.fill_from(front, sample_size);
  const ByteView newest = content.last(std::min(content.size(), sample_size));
  tail_.drop_front(tail_.size() - std::min(tail_.size(), sample_size - newest.size()));
  tail_.append(newest);

  const std::string_view text = as_text(content);
  for (std::size_t at = 0; line_ends_ < several_lines; ++at) {
    at = text.find('\n', at);
    if (at == std::string_view::npos) break;
    ++line_ends_;
  }
  brackets_.add(text);
}

TextShape::Ending TextShape::ending() const {
  const std::string_view tail = as_text(tail_.view());
  if (tail.empty() || !is_text(head()) || !is_text(tail)) return Ending::unknown;
  const std::string_view trimmed = without_trailing(tail, space);
  const bool is_whole_json = brackets_.state == Brackets::State::outside_string && brackets_.depth == 0 &&
                             (trimmed.ends_with('}') || trimmed.ends_with(']'));
  if (has_end_mark(tail) || is_whole_json || closes_element(tail, root_element(head()))) return Ending::whole;
  const bool has_lines = line_ends_ >= several_lines || (line_ends_ != 0 && size_ > long_text);
  return has_lines ? Ending::inside_line : Ending::unknown;
}

}  // namespace lzwd
