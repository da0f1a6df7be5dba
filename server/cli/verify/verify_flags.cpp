#include "server/cli/verify/verify_flags.hpp"

#include "server/cli/flags/flags.hpp"

namespace lzwd {

std::optional<Command> read_verify_command(std::span<const std::string> arguments) try {
  CLI::App app("Checks that compressed, TIFF and GIF files are sound. It writes nothing.", "lzwd verify");
  app.footer(
      "Examples:\n"
      "  lzwd verify -r archive\n"
      "  lzwd verify -r converted --against archive\n"
      "  lzwd verify -r converted --against run.jsonl\n\n"
      "The exit status is 0, 1 if a file is doubtful or none was checked, or 2 for a wrong call.");
  name_operands(app, "FILE|FOLDER...");
  Command command;
  app.add_flag("-r,--recursive", command.recursive, "Go into folders, and follow no links there");
  app.add_option("--against", command.against, "The earlier file or folder, or the lines that --json wrote")
      ->type_name("OLD");
  add_accept_flag(app, command);
  app.add_flag("-q,--quiet", command.quiet, "Name only the doubtful files");
  app.add_flag("-v,--verbose", command.verbose, "Print a line for each file");
  app.add_flag("--json", command.json, "Print one line of JSON for each file");
  add_resource_flags(app, command, true);
  const bool has_work = parse_flags(app, arguments.subspan(1), command.inputs);
  if (!has_work) return std::nullopt;
  if (command.inputs.empty()) throw UsageError("verify needs a file or a folder");
  if (command.against && command.inputs.size() > 1) throw UsageError("--against takes one new file or folder");
  command.test = true;
  command.request = parse_request(Operation::decompress, {});
  command.request.decode->verify = true;
  return command;
} catch (const std::exception& error) {
  throw UsageError(in_command_words(message_of(error)));
}

}  // namespace lzwd
