#include "server/cli/flags/flags.hpp"

#include "proto/common/text.hpp"
#include "proto/reply/metadata.hpp"

namespace lzwd {
namespace {

// Takes out the operands, and gives the flags one to a word, last first, as CLI11 wants them. CLI11 is not given the
// operands, because it would parse a name such as [x], and take a flag such as -19 for one.
std::vector<std::string> separate_operands(const CLI::App& app, std::span<const std::string> words,
                                           std::vector<std::string>& operands) {
  const auto takes_value = [&app](const std::string& flag) {
    const CLI::Option* const option = app.get_option_no_throw(flag.substr(0, flag.find('=')));
    if (option == nullptr) throw UsageError("there is no flag " + flag);
    return option->get_items_expected_max() > 0 && flag.find('=') == std::string::npos;
  };
  std::vector<std::string> flags;
  bool value_due = false;
  bool only_operands = false;
  for (const std::string& word : words) {
    if (value_due) {
      value_due = false;
      flags.push_back(word);
    } else if (only_operands || word.size() < 2 || word[0] != '-') {
      operands.push_back(word);
    } else if (word == "--") {
      only_operands = true;
    } else if (!is_short_flags(word)) {
      flags.push_back(word);
      value_due = takes_value(word);
    } else {
      for (std::string_view rest = std::string_view(word).substr(1); !rest.empty();) {
        const std::string_view digits = rest.substr(0, rest.find_first_not_of("0123456789"));
        flags.push_back(digits.empty() ? std::string{'-', rest[0]} : "--level=" + std::string(digits));
        rest.remove_prefix(std::max<std::size_t>(digits.size(), 1));
        value_due = takes_value(flags.back());
        if (!value_due || rest.empty()) continue;
        flags.emplace_back(std::exchange(rest, {}));
        value_due = false;
      }
    }
  }
  std::ranges::reverse(flags);
  return flags;
}

}  // namespace

void name_operands(CLI::App& app, const std::string& operands) {
  app.get_formatter()->column_width(28);
  app.get_formatter()->label("OPTIONS", "OPTIONS] [" + operands);
}

void add_accept_flag(CLI::App& app, Command& command) {
  const auto accept = [&command](const std::string& code) {
    const std::optional<Warning> warning = warning_with_code(code);
    if (!warning) throw UsageError("--accept takes warnings such as trailing_data, and not " + in_quotes(code));
    command.accepted.push_back(*warning);
  };
  app.add_option("--accept", "Warnings that do not stop --rm or --in-place, or fail verify")
      ->type_name("WARNING,...")
      ->delimiter(',')
      ->take_all()
      ->each(accept);
}

void add_resource_flags(CLI::App& app, Command& command, bool with_dictionaries) {
  if (with_dictionaries) {
    app.add_option("--dictionary-dir", command.dictionary_dir, "Holds zstd dictionaries as NAME.dict")
        ->envname("LZWD_DICTIONARY_DIR")
        ->type_name("FOLDER");
  }
  app.add_option("-T,--workers", command.workers, "Threads. 0, the default, is one for each usable CPU")
      ->envname("LZWD_WORKERS")
      ->type_name("N")
      ->check(CLI::Range(0, 4096).description(""));
}

bool parse_flags(CLI::App& app, std::span<const std::string> words, std::vector<std::string>& operands) try {
  app.parse(separate_operands(app, words, operands));
  return true;
} catch (const CLI::Success& answered) {
  app.exit(answered);
  return false;
}

}  // namespace lzwd
