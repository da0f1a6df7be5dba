#include "codec/textbook/lzw.hpp"

#include <map>
#include <numeric>
#include <utility>

namespace lzwd::textbook {

Symbols byte_alphabet() {
  Symbols bytes(256, 0);
  std::iota(bytes.begin(), bytes.end(), 0);
  return bytes;
}

LzwTrace lzw_encode(const Symbols& text, const Symbols& alphabet) {
  std::map<Symbols, std::size_t> dictionary;
  for (const Symbol symbol : alphabet) dictionary.emplace(Symbols{symbol}, dictionary.size());

  LzwTrace trace{text, {}};
  for (std::size_t position = 0; position < text.size();) {
    Symbols phrase{text[position]};
    if (!dictionary.contains(phrase)) {
      throw ItemError(Error::Kind::not_encodable, "symbol", position,
                      "is not in the alphabet. Add it, or leave the alphabet out");
    }
    // Take the longest phrase that the dictionary knows.
    std::size_t end = position + 1;
    while (end < text.size() && dictionary.contains(phrase + text[end])) phrase += text[end++];

    const std::size_t code = dictionary.at(phrase);
    const bool just_learned = position != 0 && code == dictionary.size() - 1;
    std::optional<Entry> added;
    if (end < text.size()) {
      added = Entry{dictionary.size(), phrase + text[end]};
      dictionary.emplace(added->phrase, added->code);
    }
    trace.steps.push_back({position, phrase, code, added, just_learned});
    position = end;
  }
  return trace;
}

LzwTrace lzw_decode(const std::vector<std::int64_t>& codes, const Symbols& alphabet, std::size_t max_length) {
  std::vector<Symbols> dictionary;
  for (const Symbol symbol : alphabet) dictionary.push_back({symbol});

  LzwTrace trace;
  Symbols previous;
  for (const std::int64_t given : codes) {
    const std::size_t highest = previous.empty() ? dictionary.size() - 1 : dictionary.size();
    if (given < 0 || std::cmp_greater(given, highest)) {
      throw ItemError(Error::Kind::corrupt, "code " + std::to_string(given), trace.steps.size(),
                      "is impossible: only 0 to " + std::to_string(highest) + " can come there");
    }
    // The decoder is one entry behind the encoder. If the code names that entry, it is the previous phrase plus
    // the first symbol of this one, and so starts and ends with the same symbol.
    const auto code = static_cast<std::size_t>(given);
    const bool undefined = code == dictionary.size();
    const Symbols phrase = undefined ? previous + previous[0] : dictionary[code];

    std::optional<Entry> added;
    if (!previous.empty()) {
      added = Entry{dictionary.size(), previous + phrase[0]};
      dictionary.push_back(added->phrase);
    }
    check_length(trace.text.size() + phrase.size(), max_length, trace.steps.size());
    trace.steps.push_back({trace.text.size(), phrase, code, added, undefined});
    trace.text += phrase;
    previous = phrase;
  }
  return trace;
}

}  // namespace lzwd::textbook
