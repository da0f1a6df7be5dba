#include "proto/explain/question.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "proto/common/problem.hpp"
#include "proto/common/text.hpp"
#include "proto/common/utf8.hpp"

namespace lzwd {
namespace {

using Json = nlohmann::json;

constexpr std::size_t default_window = 4095;
constexpr std::size_t default_lookahead = 16;
constexpr std::string_view example = R"(Send an object such as {"algorithm":"lzw","text":"BANANA"}.)";

[[noreturn]] void reject(std::string_view field, const std::string& why) {
  throw Problem(Problem::bad_option, "The field " + in_quotes(field) + " " + why + ".");
}

[[noreturn]] void reject_body(const std::string& why) {
  throw Problem(Problem::bad_request, "The body " + why + ". " + std::string(example));
}

// Bounds the tree as it is built: a valid question is shallow, and has at most one triple for each symbol.
Json parse_object(std::string_view body) {
  std::size_t values = 0;
  const auto watch = [&values](int depth, Json::parse_event_t event, const Json& /*parsed*/) {
    if (depth > 3 || (depth > 0 && event == Json::parse_event_t::object_start)) reject_body("is nested too deeply");
    ++values;
    if (values > 5 * max_explained_symbols + 64) {
      throw Problem(Problem::too_large, "The body holds more values than a text of 65536 symbols needs. Send less.");
    }
    return true;
  };
  try {
    Json fields = Json::parse(body, watch);
    if (!fields.is_object()) reject_body("is not a JSON object");
    return fields;
  } catch (const Json::parse_error& error) {
    if (const std::size_t valid = std::min(valid_utf8_length(body), body.find('\0')); valid < body.size()) {
      reject_body("stops being UTF-8 at byte " + std::to_string(valid) + ", and may be UTF-16 or a Windows code page");
    }
    reject_body("stops being JSON at byte " + std::to_string(error.byte - 1));
  } catch (const Json::out_of_range&) {
    reject_body("holds a number that is too large");
  }
}

std::optional<std::string> text_field(const Json& fields, const std::string& name) {
  if (!fields.contains(name)) return std::nullopt;
  if (!fields[name].is_string()) reject(name, "must be a string");
  std::string text = fields[name];
  if (text.size() > max_explained_symbols) {
    throw Problem(Problem::too_large, "The field '" + name + "' may have up to 65536 bytes of UTF-8. Send less.");
  }
  return text;
}

// Saturates, so that a huge number is refused for its size.
std::optional<std::int64_t> whole_number(const Json& value) {
  if (value.is_number_unsigned()) return std::min<std::uint64_t>(value.get<std::uint64_t>(), INT64_MAX);
  return value.is_number_integer() ? std::optional(value.get<std::int64_t>()) : std::nullopt;
}

std::optional<std::size_t> size_field(const Json& fields, const std::string& name) {
  if (!fields.contains(name)) return std::nullopt;
  const std::int64_t value = whole_number(fields[name]).value_or(0);
  if (value < 1 || std::cmp_greater(value, max_explained_symbols)) reject(name, "must be a whole number, 1 to 65536");
  return value;
}

// Checks the names, and returns the list to decode, which is empty if there is a text instead.
const Json& list_field(const Json& fields, const std::string& list, const std::set<std::string>& settings) {
  for (const auto& field : fields.items()) {
    const std::string& name = field.key();
    if (name == "algorithm" || name == "text" || name == list || settings.contains(name)) continue;
    std::string allowed = "is unknown. This algorithm takes text or " + list;
    for (const std::string& setting : settings) allowed += ", " + setting;
    reject(name, allowed);
  }
  if (fields.contains("text") == fields.contains(list)) reject("text", "or '" + list + "' is needed, and not both");
  static const Json none = Json::array();
  if (!fields.contains(list)) return none;
  if (!fields[list].is_array()) reject(list, "must be an array");
  return fields[list];
}

LzwQuestion lzw_question(const Json& fields) {
  LzwQuestion question{text_field(fields, "text"), {}, {}};
  for (const Json& item : list_field(fields, "codes", {"alphabet"})) {
    const auto code = whole_number(item);
    if (!code) reject("codes", "needs a whole number at position " + std::to_string(question.codes.size()));
    question.codes.push_back(*code);
  }
  if (const auto alphabet = text_field(fields, "alphabet")) {
    const textbook::Symbols& symbols = question.alphabet.emplace(characters_of(*alphabet));
    if (symbols.empty() || std::set(symbols.begin(), symbols.end()).size() != symbols.size()) {
      reject("alphabet", "must have at least one character, and none twice");
    }
  }
  return question;
}

textbook::Triple triple_at(const Json& item, std::size_t position) {
  if (item.is_array() && item.size() == 3 && item[2].is_string()) {
    const auto offset = whole_number(item[0]);
    const auto length = whole_number(item[1]);
    const textbook::Symbols next = characters_of(item[2].get<std::string>());
    if (offset && length && next.size() == 1) return {*offset, *length, next[0]};
  }
  reject("triples", "needs [distance, length, one character] at position " + std::to_string(position));
}

Lz77Question lz77_question(const Json& fields) {
  Lz77Question question{text_field(fields, "text"), {}, {default_window, default_lookahead}};
  textbook::Lz77Settings& settings = question.settings;
  const std::string offsets = text_field(fields, "offsets").value_or("distance");
  settings.from_window_start = same_ignoring_case(offsets, "window_start");
  if (!settings.from_window_start && !same_ignoring_case(offsets, "distance")) {
    reject("offsets", "must be distance or window_start");
  }
  // Sizes that are not stated grow to fit the triples.
  const auto capped = [](std::int64_t value) {
    return static_cast<std::size_t>(std::clamp<std::int64_t>(value, 0, max_explained_symbols - 1));
  };
  for (const Json& item : list_field(fields, "triples", {"window", "lookahead", "offsets"})) {
    const textbook::Triple& triple = question.triples.emplace_back(triple_at(item, question.triples.size()));
    if (!settings.from_window_start) settings.window = std::max(settings.window, capped(triple.offset));
    settings.lookahead = std::max(settings.lookahead, capped(triple.length) + 1);
  }
  settings.window = size_field(fields, "window").value_or(settings.window);
  settings.lookahead = size_field(fields, "lookahead").value_or(settings.lookahead);
  return question;
}

// Anything else stays a string, which the field then refuses in its own words.
Json number_in(std::string_view word) {
  const std::optional<std::int64_t> number = parse_number<std::int64_t>(trimmed(word));
  return number ? Json(*number) : Json(word);
}

void skip_separators(std::string_view& rest) {
  rest.remove_prefix(std::min(rest.find_first_not_of(" ,;\t\n()[]<>"), rest.size()));
}

Json codes_in(std::string_view rest) {
  Json codes = Json::array();
  for (skip_separators(rest); !rest.empty(); skip_separators(rest)) {
    const std::string_view word = rest.substr(0, rest.find_first_of(" ,;\t\n)]>"));
    codes.push_back(number_in(word));
    rest.remove_prefix(word.size());
  }
  return codes;
}

// The bracket that ends a triple, if `before` ends with one that opens it.
std::string_view closer_for(std::string_view before) {
  if (before.ends_with('(')) return ")";
  if (before.ends_with('[')) return "]";
  return before.ends_with('<') ? ">" : "";
}

// A bracket is the triple's symbol only if another follows it.
bool is_only_closer(std::string_view rest, std::string_view closer) {
  return !closer.empty() && rest.starts_with(closer) && !rest.substr(1).starts_with(closer);
}

Json triples_in(std::string_view rest) {
  if (Json given = Json::parse(rest, nullptr, false); given.is_array()) return given;
  Json triples = Json::array();
  const std::string_view whole = rest;
  for (skip_separators(rest); !rest.empty(); skip_separators(rest)) {
    const std::string_view closer = closer_for(whole.substr(0, whole.size() - rest.size()));
    Json triple{number_in(take_until(rest, ',')), nullptr, nullptr};
    const std::size_t comma = std::min(rest.find(','), rest.size());
    triple[1] = number_in(rest.substr(0, comma));
    rest.remove_prefix(std::min(comma + 1, rest.size()));
    // A space after the comma is the symbol only if none follows it.
    if (rest.size() > 1 && rest[0] == ' ' && rest[1] != ' ' && !is_only_closer(rest.substr(1), closer))
      rest.remove_prefix(1);
    if (is_only_closer(rest, closer)) reject("triples", "has no symbol at position " + std::to_string(triples.size()));
    const std::string symbol = utf8_of(characters_of(rest.substr(0, 4)).substr(0, 1));
    rest.remove_prefix(symbol.size());
    triple[2] = symbol == "␣" ? " " : symbol;
    triples.push_back(triple);
  }
  return triples;
}

Json field_from(std::string_view name, const std::string& value) {
  if (name == "codes") return codes_in(value);
  if (name == "triples") return triples_in(value);
  return name == "window" || name == "lookahead" ? number_in(value) : Json(value);
}

Question question_in(const Json& fields) {
  const std::string algorithm = text_field(fields, "algorithm").value_or("lzw");
  if (same_ignoring_case(algorithm, "lzw")) return lzw_question(fields);
  if (same_ignoring_case(algorithm, "lz77")) return lz77_question(fields);
  reject("algorithm", "must be lzw or lz77");
}

}  // namespace

Question parse_question(std::string_view body) {
  return question_in(parse_object(body));
}

Question question_of(std::span<const Parameter> given) {
  Json fields = Json::object();
  for (const auto& [name, value] : given) {
    if (valid_utf8_length(value) != value.size()) reject(name, "is not UTF-8");
    fields[name] = field_from(name, value);
  }
  if (fields.contains("triples")) fields.emplace("algorithm", "lz77");
  return question_in(fields);
}

}  // namespace lzwd
