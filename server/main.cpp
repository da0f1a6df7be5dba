#include <iostream>

#include "server/cli/explain_command.hpp"
#include "server/cli/files/paths.hpp"
#include "server/cli/flags/command_line.hpp"
#include "server/cli/flags/mistyped_command.hpp"
#include "server/cli/healthcheck.hpp"
#include "server/cli/stand_in.hpp"
#include "server/cli/verify/verify_command.hpp"
#include "server/cli/verify/verify_flags.hpp"
#include "server/cli/work/run_command.hpp"
#include "server/cli/work/terminal.hpp"
#include "server/service/server.hpp"
#include "server/system/descriptor.hpp"
#include "server/system/process.hpp"

namespace lzwd {
namespace {

// The exit status after printing to std::cout.
int status_of_answer() {
  std::cout.flush();
  const bool is_written = std::cout.good() && writes_arrived(STDOUT_FILENO);
  if (!is_written) fail_call("The output cannot be written");
  return 0;
}

// Sets `name` to the command that it finds, if any.
int run(int argc, char** argv, std::string& name) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const std::string first = arguments.empty() ? "" : arguments[0];
  check_for_mistyped_command(first);
  if (first == "verify" || first == "explain") name = first;
  if (first == "verify") {
    const std::optional<Command> command = read_verify_command(arguments);
    return command ? run_verify(*command) : status_of_answer();
  }
  if (first == "explain") {
    run_explain(arguments);
    return status_of_answer();
  }
  if (const std::optional<Operation> operation = command_in(arguments)) {
    name = name_of(*operation);
    const std::optional<Command> command = read_command(*operation, arguments);
    if (command) run_command(*command);
    return status_of_answer();
  }
  const std::optional<Settings> settings = read_settings(argc, argv);
  if (!settings) return status_of_answer();
  if (settings->healthcheck) {
    check_health(settings->listen.at(0));
  } else {
    serve(*settings);
  }
  return 0;
}

}  // namespace
}  // namespace lzwd

int main(int argc, char** argv) {
  std::string command;
  try {
    lzwd::prepare_process();
    lzwd::check_libraries();
    const std::string own_name = lzwd::file_name(argv[0]);
    return lzwd::is_stand_in_name(own_name) ? lzwd::stand_in(own_name, argc, argv) : lzwd::run(argc, argv, command);
  } catch (const lzwd::UsageError& error) {
    const std::string help = command.empty() ? "lzwd --help" : "lzwd " + command + " --help";
    lzwd::say_line(std::string("lzwd: ") + error.what() + " (see " + help + ")");
    return 2;
  } catch (const std::exception& error) {
    lzwd::say_line(std::string("lzwd: ") + error.what());
    return 1;
  }
}
