#include "proto/explain/answer.hpp"

#include <nlohmann/json.hpp>

#include "codec/core/stats.hpp"
#include "codec/textbook/lzw.hpp"
#include "proto/common/problem.hpp"
#include "proto/common/utf8.hpp"

namespace lzwd {
namespace {

using OrderedJson = nlohmann::ordered_json;
using namespace textbook;

// The bits that tell `choices` values apart.
std::size_t bits_for(std::size_t choices) {
  return std::max<std::size_t>(1, static_cast<std::size_t>(std::bit_width(choices - 1)));
}

std::string summary_of(OrderedJson fields, std::size_t dictionary_size, std::size_t input_bits,
                       std::size_t output_bits) {
  fields["dictionary_size"] = dictionary_size;
  fields["input_bits"] = input_bits;
  fields["output_bits"] = output_bits;
  fields["ratio"] = ratio_of(input_bits, output_bits);
  return fields.dump();
}

// One item for each step from `first` on.
template <class Trace, class Describe>
Answer::Array array_of(std::string_view name, const std::shared_ptr<Trace>& trace, Describe describe,
                       std::size_t first = 0) {
  first = std::min(first, trace->steps.size());
  return {name, trace->steps.size() - first,
          [=](std::size_t i) { return OrderedJson(describe(trace->steps[first + i], first + i)).dump(); }};
}

OrderedJson describe_entry(const std::optional<Entry>& entry) {
  return entry ? OrderedJson{{"code", entry->code}, {"phrase", utf8_of(entry->phrase)}} : OrderedJson();
}

OrderedJson describe_step(const LzwStep& step, std::size_t bits) {
  return {{"position", step.position},
          {"phrase", utf8_of(step.phrase)},
          {"code", step.code},
          {"bits", bits},
          {"added", describe_entry(step.added)},
          {"used_before_defined", step.used_before_defined}};
}

// JSON cannot hold bytes that are not UTF-8, so a text with any has them in brackets, such as <e9>.
std::string text_of_bytes(const Symbols& symbols) {
  const std::string text(symbols.begin(), symbols.end());
  return valid_utf8_length(text) == text.size() ? text : with_controls_shown(text);
}

OrderedJson describe_triple(const Triple& triple) {
  return OrderedJson::array({triple.offset, triple.length, utf8_of({triple.next})});
}

}  // namespace

Answer answer(const LzwQuestion& question) {
  const Symbols alphabet = question.alphabet.value_or(byte_alphabet());
  std::vector<std::int64_t> codes = question.codes;
  std::shared_ptr<LzwTrace> encoded;
  if (question.text) {
    const ByteView bytes = as_bytes(*question.text);
    const Symbols text = question.alphabet ? characters_of(*question.text) : Symbols(bytes.begin(), bytes.end());
    const std::size_t stranger = question.alphabet ? text.find_first_not_of(alphabet) : Symbols::npos;
    if (stranger != Symbols::npos) {
      throw ItemError(Error::Kind::not_encodable, "symbol '" + utf8_of({text[stranger]}) + "'", stranger,
                      "is not in the alphabet. Add it, or leave the alphabet out");
    }
    encoded = std::make_shared<LzwTrace>(lzw_encode(text, alphabet));
    for (const LzwStep& step : encoded->steps) codes.push_back(static_cast<std::int64_t>(step.code));
  }
  const auto decoded = std::make_shared<LzwTrace>(lzw_decode(codes, alphabet, max_explained_symbols));
  if (!encoded) encoded = std::make_shared<LzwTrace>(lzw_encode(decoded->text, alphabet));

  // Each code is as wide as the encoder's dictionary then needs.
  const auto width = [symbols = alphabet.size()](std::size_t index) { return bits_for(symbols + index); };
  std::size_t output_bits = 0;
  for (std::size_t i = 0; i < codes.size(); ++i) output_bits += width(i);
  const auto decode_step = [=](const LzwStep& step, std::size_t i) { return describe_step(step, width(i)); };
  const auto encode_step = [=](const LzwStep& step, std::size_t i) {
    OrderedJson fields = decode_step(step, i);
    fields["symbol"] = step.added ? OrderedJson(utf8_of({step.added->phrase.back()})) : OrderedJson();
    return fields;
  };

  const std::string text = question.alphabet ? utf8_of(decoded->text) : text_of_bytes(decoded->text);
  const std::size_t learned = codes.empty() ? 0 : codes.size() - 1;
  return {summary_of({{"algorithm", "lzw"}, {"text", text}, {"alphabet_size", alphabet.size()}},
                     alphabet.size() + learned, decoded->text.size() * width(0), output_bits),
          {array_of("codes", decoded, [](const LzwStep& step, std::size_t) { return step.code; }),
           array_of(
               "dictionary", decoded, [](const LzwStep& step, std::size_t) { return describe_entry(step.added); }, 1),
           array_of("encode_steps", encoded, encode_step), array_of("decode_steps", decoded, decode_step)}};
}

Answer answer(const Lz77Question& question) {
  const Lz77Settings settings = question.settings;
  std::vector<Triple> triples = question.triples;
  std::shared_ptr<Lz77Trace> encoded;
  if (question.text) {
    encoded = std::make_shared<Lz77Trace>(lz77_encode(characters_of(*question.text), settings));
    for (const Lz77Step& step : encoded->steps) triples.push_back(step.triple);
  }
  const auto decoded = std::make_shared<Lz77Trace>(lz77_decode(triples, settings, max_explained_symbols));
  if (!encoded) encoded = std::make_shared<Lz77Trace>(lz77_encode(decoded->text, settings));

  const auto width = [settings](const Triple& triple) {
    return bits_for(settings.window + 1) + bits_for(settings.lookahead) + 8 * utf8_of({triple.next}).size();
  };
  std::size_t output_bits = 0;
  for (const Triple& triple : triples) output_bits += width(triple);
  // Places in the text stand for the window and lookahead: their text would make the reply quadratic.
  const std::size_t length = decoded->text.size();
  const auto describe = [=](const Lz77Step& step, std::size_t) -> OrderedJson {
    const auto span = [](std::size_t start, std::size_t end) { return OrderedJson::array({start, end}); };
    return {{"position", step.position},
            {"window", span(step.window_start, step.position)},
            {"lookahead", span(step.position, std::min(length, step.position + settings.lookahead))},
            {"match", span(step.match_start, step.match_start + static_cast<std::size_t>(step.triple.length))},
            {"triple", describe_triple(step.triple)},
            {"bits", width(step.triple)}};
  };

  const std::string text = utf8_of(decoded->text);
  return {summary_of(
              {{"algorithm", "lz77"}, {"text", text}, {"window", settings.window}, {"lookahead", settings.lookahead}},
              std::min(length, settings.window), 8 * text.size(), output_bits),
          {array_of("triples", decoded, [](const Lz77Step& step, std::size_t) { return describe_triple(step.triple); }),
           array_of("encode_steps", encoded, describe), array_of("decode_steps", decoded, describe)}};
}

}  // namespace lzwd
