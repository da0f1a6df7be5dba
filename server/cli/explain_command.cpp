#include "server/cli/explain_command.hpp"

#include <iostream>

#include "proto/common/problem.hpp"
#include "proto/common/text.hpp"
#include "proto/explain/step_table.hpp"
#include "server/cli/flags/flags.hpp"

namespace lzwd {
namespace {

// The fields of /explain that the flags stand for. Empty if it has answered --help.
std::optional<std::vector<Parameter>> read_explain_flags(std::span<const std::string> arguments) try {
  CLI::App app("Shows the steps of textbook LZW or LZ77, on a text or on its codes.", "lzwd explain");
  app.footer(
      "Examples:\n"
      "  lzwd explain BANANANA --alphabet BAN\n"
      "  lzwd explain --codes 0,1,2,4,6 --alphabet BAN\n"
      "  lzwd explain abracadabrad --algorithm lz77 --window 7 --lookahead 5\n"
      "  lzwd explain --triples '0,0,a 0,0,b 2,3,c'");
  name_operands(app, "TEXT");
  std::vector<Parameter> fields;
  for (const auto& [name, meaning] :
       {Meaning{"algorithm", "lzw (the default) or lz77"},
        {"text", "The text to encode, which may also stand alone"},
        {"codes", "For lzw: the codes to decode"},
        {"alphabet", "For lzw: the characters in the order of their codes [the 256 bytes]"},
        {"triples", "For lz77: the triples to decode, each distance,length,symbol"},
        {"window", "For lz77 [4095]"},
        {"lookahead", "For lz77 [16]"},
        {"offsets", "For lz77: distance (the default) or window_start"}}) {
    const auto store = [&fields, field = std::string(name)](const std::string& value) {
      fields.push_back({field, value});
    };
    app.add_option_function<std::string>(flag_for(name), store, meaning)->type_name("VALUE");
  }
  std::vector<std::string> texts;
  const bool has_work = parse_flags(app, arguments.subspan(1), texts);
  if (!has_work) return std::nullopt;
  if (texts.size() > 1) throw UsageError("explain takes one text, so put it in quotes");
  if (!texts.empty()) fields.push_back({"text", texts[0]});
  return fields;
} catch (const std::exception& error) {
  throw UsageError(error.what());
}

}  // namespace

void run_explain(std::span<const std::string> arguments) {
  const std::optional<std::vector<Parameter>> fields = read_explain_flags(arguments);
  try {
    if (fields) std::cout << step_table(question_of(*fields));
  } catch (const std::runtime_error& failure) {
    const std::string message = failure.what();
    if (Problem::from(failure).status() == 400) throw UsageError(message);
    const bool names_position = message.find("position") != std::string::npos;
    throw std::runtime_error(message + (names_position ? " Positions count from 0." : ""));
  }
}

}  // namespace lzwd
