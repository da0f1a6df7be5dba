#include "proto/explain/step_table.hpp"

#include <nlohmann/json.hpp>

#include "proto/common/text.hpp"
#include "proto/common/utf8.hpp"
#include "proto/explain/answer.hpp"

namespace lzwd {
namespace {

using Fields = nlohmann::json;
using Row = std::array<std::string, 4>;
using textbook::Symbols;

constexpr std::size_t longest_cell = 32;  // A window may hold thousands of symbols.

std::string shown_symbol(char32_t symbol, bool is_byte) {
  if (symbol == ' ') return "␣";
  const bool is_unprintable = is_control(symbol) || (is_byte && symbol > 0x7F);
  return is_unprintable ? in_brackets(symbol) : utf8_of({symbol});
}

std::string cell_of(std::u32string_view symbols, bool are_bytes = false) {
  std::string text = symbols.size() > longest_cell ? "…" : "";
  for (const char32_t symbol : symbols.substr(symbols.size() - std::min(symbols.size(), longest_cell)))
    text += shown_symbol(symbol, are_bytes);
  return text;
}

std::string in_columns(const std::vector<Row>& rows) {
  std::array<std::size_t, 4> widths{};
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], characters_of(row[i]).size() + 2);
  }
  std::string table;
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      table += row[i] + std::string(widths[i] - characters_of(row[i]).size(), ' ');
    table.resize(table.find_last_not_of(' ') + 1);
    table += '\n';
  }
  return table;
}

const Answer::Array& steps_of(const Answer& answer, std::string_view name) {
  return *std::ranges::find(answer.arrays, name, &Answer::Array::name);
}

std::vector<Row> rows_of(const LzwQuestion& question, const Answer& answer, const Symbols& /*text*/) {
  const auto phrase_of = [&](const Fields& part) {
    return cell_of(characters_of(part["phrase"].get<std::string>()), !question.alphabet);
  };
  const auto entry_of = [&](const Fields& step) {
    return step["added"].is_null() ? "" : phrase_of(step["added"]) + " = " + step["added"]["code"].dump();
  };
  const Answer::Array& decoding = steps_of(answer, "decode_steps");
  std::vector<Row> rows{question.text ? Row{"Phrase", "Code", "The compressor learns", "The decompressor learns"}
                                      : Row{"Code", "Phrase", "The decompressor learns", ""}};
  for (std::size_t i = 0; i < decoding.size; ++i) {
    const Fields step = Fields::parse(decoding.item(i));
    const std::string code = step["code"].dump();
    if (question.text) {
      rows.push_back(
          {phrase_of(step), code, entry_of(Fields::parse(steps_of(answer, "encode_steps").item(i))), entry_of(step)});
    } else {
      rows.push_back(
          {code, phrase_of(step), entry_of(step), step["used_before_defined"] ? "(read before it is learned)" : ""});
    }
  }
  return rows;
}

std::vector<Row> rows_of(const Lz77Question& question, const Answer& answer, const Symbols& text) {
  const auto part = [&text](std::size_t start, std::size_t end) {
    return cell_of(std::u32string_view(text).substr(start, end - start));
  };
  const Answer::Array& steps = steps_of(answer, "decode_steps");
  std::vector<Row> rows{question.text ? Row{"Window", "Lookahead", "Match", "Triple"}
                                      : Row{"Triple", "Window", "Copy", "Output"}};
  for (std::size_t i = 0; i < steps.size; ++i) {
    const Fields step = Fields::parse(steps.item(i));
    const auto span = [&](const char* name) { return part(step[name][0], step[name][1]); };
    const Fields& triple = step["triple"];
    const std::string written =
        triple[0].dump() + ", " + triple[1].dump() + ", " + cell_of(characters_of(triple[2].get<std::string>()));
    const std::size_t position = step["position"];
    rows.push_back(question.text ? Row{span("window"), span("lookahead"), span("match"), written}
                                 : Row{written, span("window"), span("match"),
                                       part(position, position + triple[1].get<std::size_t>() + 1)});
  }
  return rows;
}

}  // namespace

std::string step_table(const Question& question) {
  const auto table_of = [](const auto& asked) {
    const Answer found = answer(asked);
    const Fields summary = Fields::parse(found.summary);
    const std::string text = summary["text"];
    return in_columns(rows_of(asked, found, characters_of(text))) + "\nText: " + with_controls_shown(text) + '\n' +
           summary["input_bits"].dump() + " bits of text, " + summary["output_bits"].dump() + " bits compressed\n";
  };
  return std::visit(table_of, question);
}

}  // namespace lzwd
