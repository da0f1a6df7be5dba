#include "codec/textbook/lz77.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace lzwd::textbook {
namespace {

std::size_t window_start_at(std::size_t position, const Lz77Settings& settings) {
  return position - std::min(position, settings.window);
}

[[noreturn]] void reject(std::size_t index, const std::string& why) {
  throw ItemError(Error::Kind::corrupt, "triple", index, why);
}

// Checks a triple, and says where its copy begins.
std::size_t match_start_of(const Triple& triple, std::size_t index, std::size_t position,
                           const Lz77Settings& settings) {
  if (triple.offset < 0 || triple.length < 0) reject(index, "has a negative number");
  if (std::cmp_greater_equal(triple.length, settings.lookahead)) {
    reject(index, "is too long: a lookahead of " + std::to_string(settings.lookahead) + " allows " +
                      std::to_string(settings.lookahead - 1));
  }
  if (triple.length == 0 && triple.offset == 0) return position;
  const auto offset = static_cast<std::size_t>(triple.offset);
  const std::size_t seen = position - window_start_at(position, settings);
  if (settings.from_window_start) {
    if (offset >= seen) reject(index, "points past the window, which holds " + std::to_string(seen) + " symbols");
    return position - seen + offset;
  }
  if (offset == 0) reject(index, "has a length and a distance of 0");
  if (offset > seen) {
    reject(index, "has distance " + std::to_string(offset) + ", before the start of the " +
                      (offset > position ? "text" : "window") + ", which is " + std::to_string(seen) + " back");
  }
  return position - offset;
}

}  // namespace

Lz77Trace lz77_encode(const Symbols& text, const Lz77Settings& settings) {
  std::map<Symbol, std::vector<std::size_t>> places;  // Where each symbol has been seen.
  Lz77Trace trace{text, {}};
  for (std::size_t position = 0; position < text.size();) {
    const std::size_t window_start = window_start_at(position, settings);
    const std::size_t longest = std::min(settings.lookahead, text.size() - position) - 1;

    std::size_t match_start = position;
    std::size_t match_length = 0;
    const std::vector<std::size_t>& starts = places[text[position]];
    for (auto start = starts.rbegin(); start != starts.rend() && *start >= window_start; ++start) {
      // A match may run on past `position`, into the text that it is itself copying.
      std::size_t length = 0;
      while (length < longest && text[*start + length] == text[position + length]) ++length;
      if (length > match_length) {
        match_start = *start;
        match_length = length;
      }
      if (length == longest) break;
    }

    std::size_t offset = 0;
    if (match_length != 0) offset = settings.from_window_start ? match_start - window_start : position - match_start;
    const Triple triple{static_cast<std::int64_t>(offset), static_cast<std::int64_t>(match_length),
                        text[position + match_length]};
    trace.steps.push_back({position, window_start, match_start, triple});
    for (const std::size_t end = position + match_length + 1; position < end; ++position) {
      places[text[position]].push_back(position);
    }
  }
  return trace;
}

Lz77Trace lz77_decode(const std::vector<Triple>& triples, const Lz77Settings& settings, std::size_t max_length) {
  Lz77Trace trace;
  for (const Triple& triple : triples) {
    const std::size_t index = trace.steps.size();
    const std::size_t position = trace.text.size();
    const auto length = static_cast<std::size_t>(std::max<std::int64_t>(triple.length, 0));
    check_length(position + length + 1, max_length, index);
    const std::size_t match_start = match_start_of(triple, index, position, settings);
    // One symbol at a time, so that a copy can read what it has just written.
    for (std::size_t i = 0; i < length; ++i) trace.text += trace.text[match_start + i];
    trace.text += triple.next;
    trace.steps.push_back({position, window_start_at(position, settings), match_start, triple});
  }
  return trace;
}

}  // namespace lzwd::textbook
