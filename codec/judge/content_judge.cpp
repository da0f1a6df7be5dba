#include "codec/judge/content_judge.hpp"

namespace lzwd {
namespace {

constexpr std::size_t sector = 512;
constexpr std::size_t fits_block = 2880;

std::size_t count_leading_zeros(ByteView bytes) {
  return static_cast<std::size_t>(std::ranges::find_if(bytes, std::identity()) - bytes.begin());
}

std::size_t count_trailing_zeros(ByteView bytes) {
  return bytes.size() - (as_text(bytes).find_last_not_of('\0') + 1);
}

// A FITS header is cards of 80 characters with no line ends, unlike a listing of one.
bool begins_fits(std::string_view head) {
  return head.starts_with("SIMPLE  =") && head.substr(0, 2 * 80).find('\n') == std::string_view::npos;
}

}  // namespace

// Zeros at the very end are the decoder's to judge, as padding, so a run counts only once another byte follows it.
void ContentJudge::see_input(ByteView compressed) {
  while (!compressed.empty() && !has_long_run_) {
    zeros_ += take_front(compressed, count_leading_zeros(compressed)).size();
    if (compressed.empty()) return;
    has_long_run_ = zeros_ >= sector;
    // No run of a sector can lie between two bytes that are not zero and only a sector apart.
    std::size_t next = sector;
    while (next < compressed.size() && compressed[next] != 0) next += sector;
    zeros_ = count_trailing_zeros(take_front(compressed, next));
  }
}

void ContentJudge::see_output(ByteView content) {
  size_ += content.size();
  tar_.add(content);
  text_.add(content);
}

ContentJudge::Verdict ContentJudge::judge_ending() const {
  switch (tar_.ending()) {
    case TarWalk::Ending::inside_member:
      return {.why_cut = "it holds a tar archive that ends inside a member"};
    case TarWalk::Ending::inside_block:
      return {.why_cut = "it holds a tar archive that ends inside a block"};
    case TarWalk::Ending::marked:
      return {.is_vouched_for = true, .is_whole_blocks = true};
    case TarWalk::Ending::unmarked:
      return {.is_whole_blocks = true};
    case TarWalk::Ending::unknown:
      return {};
    case TarWalk::Ending::no_tar:
      break;
  }
  if (begins_fits(text_.head())) {
    if (size_ % fits_block != 0) return {.why_cut = "it holds a FITS file that ends inside a block"};
    return {.is_vouched_for = true, .is_whole_blocks = true};
  }
  const TextShape::Ending ending = text_.ending();
  if (ending == TextShape::Ending::inside_line) return {.why_cut = "it holds a text that ends inside a line"};
  return {.is_vouched_for = ending == TextShape::Ending::whole};
}

ContentJudge::Verdict ContentJudge::verdict() const {
  Verdict found = judge_ending();
  found.has_hole = has_long_run_ && !found.is_whole_blocks;
  if (found.has_hole) return {.has_hole = true};  // What follows a hole says nothing of where the file ended.
  return found;
}

}  // namespace lzwd
