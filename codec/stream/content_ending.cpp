#include "codec/stream/content_ending.hpp"

#include <numeric>

namespace lzwd {
namespace {

constexpr std::size_t sample_size = 4 * KiB;
constexpr std::size_t tar_block = 512;
constexpr std::size_t fits_block = 2880;
constexpr std::size_t many_lines = 8;  // Shorter texts often lack their last line end.

// Old archives have no magic, so this goes by the header's checksum, which counts its own field as spaces.
bool is_tar_header(std::string_view head) {
  constexpr std::size_t checksum_at = 148;
  constexpr std::size_t checksum_size = 8;
  if (head.size() < tar_block) return false;
  const auto sum_of = [](std::string_view text) {
    const ByteView bytes = as_bytes(text);
    return std::accumulate(bytes.begin(), bytes.end(), 0U);
  };
  const std::string_view field = head.substr(checksum_at, checksum_size);
  unsigned stated = 0;
  for (const char digit : field) {
    if (digit >= '0' && digit <= '7') stated = stated * 8 + static_cast<unsigned>(digit - '0');
  }
  return sum_of(head.substr(0, tar_block)) - sum_of(field) + checksum_size * ' ' == stated;
}

bool is_between(char byte, char first, char last) {
  return static_cast<std::uint8_t>(byte - first) <= last - first;
}

// Texts use the controls from backspace to carriage return, Ctrl-Z and escape, and no others.
bool is_foreign_to_text(char byte) {
  return is_between(byte, 0, 0x1F) && !is_between(byte, '\b', '\r') && !is_between(byte, 0x1A, 0x1B);
}

// Empty if the sample is no text. The narrow types let the compiler vectorise the loop.
std::optional<unsigned> lines_of_text(std::string_view sample) {
  static_assert(sample_size <= UINT16_MAX);
  std::uint16_t lines = 0;
  std::uint8_t foreign = 0;
  for (const char byte : sample) {
    lines = static_cast<std::uint16_t>(lines + (byte == '\n' ? 1 : 0));
    foreign |= static_cast<std::uint8_t>(is_foreign_to_text(byte));
  }
  return foreign == 0 ? std::optional<unsigned>(lines) : std::nullopt;
}

// JSON, XML and HTML show their end without a line end.
bool closes_what_it_opens(std::string_view head, std::string_view tail) {
  const char first = head[std::min(head.find_first_not_of(" \t\r\n\xEF\xBB\xBF"), head.size() - 1)];
  if (first == '{' || first == '[') return tail.ends_with(first == '{' ? "\n}" : "\n]");
  if (first != '<' || !tail.ends_with('>')) return false;
  const std::size_t closing_tag = tail.rfind("</");
  if (closing_tag == std::string_view::npos) return false;
  const std::string_view name = tail.substr(closing_tag + 2, tail.size() - closing_tag - 3);
  std::size_t root = head.find('<');
  while (root != std::string_view::npos && (head.substr(root).starts_with("<?") || head.substr(root).starts_with("<!")))
    root = head.find('<', root + 1);
  return root != std::string_view::npos && head.substr(root + 1).starts_with(name);
}

bool text_is_cut(std::string_view head, std::string_view tail) {
  constexpr std::string_view whole_endings("\n\f\0\x1A", 4);  // Tapes pad with zeros, and DOS ends a text with Ctrl-Z.
  if (tail.empty() || whole_endings.find(tail.back()) != std::string_view::npos) return false;
  const std::optional<unsigned> in_head = lines_of_text(head);
  const std::optional<unsigned> in_tail = in_head ? lines_of_text(tail) : std::nullopt;
  return in_head && in_tail && *in_head + *in_tail >= 2 * many_lines && !closes_what_it_opens(head, tail);
}

}  // namespace

void ContentEnding::add(ByteView bytes) {
  size_ += bytes.size();
  ByteView front = bytes;
  head_.fill_from(front, sample_size);
  const ByteView newest = bytes.last(std::min(bytes.size(), sample_size));
  tail_.drop_front(tail_.size() - std::min(tail_.size(), sample_size - newest.size()));
  tail_.append(newest);
}

ContentEnding::Verdict ContentEnding::verdict() const {
  const std::string_view head = as_text(head_.view());
  if (is_tar_header(head))
    return size_ % tar_block == 0 ? Verdict{{}, true} : Verdict{"it holds a tar archive that ends inside a block"};
  if (head.starts_with("SIMPLE  ="))
    return size_ % fits_block == 0 ? Verdict{{}, true} : Verdict{"it holds a FITS file that ends inside a block"};
  return {text_is_cut(head, as_text(tail_.view())) ? "it holds a text that ends inside a line" : ""};
}

}  // namespace lzwd
