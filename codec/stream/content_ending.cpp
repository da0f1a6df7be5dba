#include "codec/stream/content_ending.hpp"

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
  unsigned sum = 0;
  unsigned stated = 0;
  for (std::size_t at = 0; at < tar_block; ++at) {
    const bool is_in_field = at >= checksum_at && at < checksum_at + checksum_size;
    sum += is_in_field ? unsigned{' '} : static_cast<unsigned char>(head[at]);
    if (is_in_field && head[at] >= '0' && head[at] <= '7') stated = stated * 8 + static_cast<unsigned>(head[at] - '0');
  }
  return sum == stated;
}

bool is_plain(std::string_view text) {
  constexpr std::string_view usual_controls = "\b\t\n\v\f\r\x1A\x1B";
  return std::ranges::none_of(
      text, [&](char c) { return (c & 0xE0) == 0 && usual_controls.find(c) == std::string_view::npos; });
}

// JSON, XML and HTML show their end without a line end.
bool closes_what_it_opens(std::string_view head, std::string_view tail) {
  const char first = head[std::min(head.find_first_not_of(" \t\r\n\xEF\xBB\xBF"), head.size() - 1)];
  if (first == '{' || first == '[') return tail.ends_with(first == '{' ? "\n}" : "\n]");
  const std::size_t closing_tag = tail.rfind("</");
  if (first != '<' || closing_tag == std::string_view::npos || !tail.ends_with('>')) return false;
  const std::string_view name = tail.substr(closing_tag + 2, tail.size() - closing_tag - 3);
  std::size_t root = head.find('<');
  while (root != std::string_view::npos && (head.substr(root).starts_with("<?") || head.substr(root).starts_with("<!")))
    root = head.find('<', root + 1);
  return root != std::string_view::npos && head.substr(root + 1).starts_with(name);
}

bool text_is_cut(std::string_view head, std::string_view tail) {
  // Tapes pad with zeros, and DOS ends a text with Ctrl-Z.
  const std::size_t end = tail.find_last_not_of(std::string_view("\0\x1A", 2)) + 1;
  if (end != tail.size() || !is_plain(head) || !is_plain(tail)) return false;
  if (std::cmp_less(std::ranges::count(head, '\n') + std::ranges::count(tail, '\n'), 2 * many_lines)) return false;
  return !tail.ends_with('\n') && !tail.ends_with('\f') && !closes_what_it_opens(head, tail);
}

}  // namespace

void ContentEnding::add(ByteView bytes) {
  size_ += bytes.size();
  ByteView front = bytes;
  head_.fill_from(front, sample_size);
  tail_.append(bytes.last(std::min(bytes.size(), sample_size)));
  tail_.drop_front(tail_.size() - std::min(tail_.size(), sample_size));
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
