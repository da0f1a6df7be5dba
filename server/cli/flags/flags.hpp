// What the commands' flags have in common.
#pragma once

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "server/cli/listing/command.hpp"

namespace lzwd {

using Meaning = std::pair<std::string_view, const char*>;  // An option's name, and its line of help.

[[nodiscard]] inline bool is_short_flags(std::string_view word) {
  return word.size() > 1 && word[0] == '-' && word[1] != '-';
}

// Shows `operands` in the usage line.
void name_operands(CLI::App& app, const std::string& operands);
void add_accept_flag(CLI::App& app, Command& command);
void add_resource_flags(CLI::App& app, Command& command, bool with_dictionaries);

// Adds the words that are not flags to `operands`. False if it has answered --help or --version.
[[nodiscard]] bool parse_flags(CLI::App& app, std::span<const std::string> words, std::vector<std::string>& operands);

}  // namespace lzwd
