#include <iostream>

#include "server/commands/healthcheck.hpp"
#include "server/commands/run_command.hpp"
#include "server/config/process.hpp"
#include "server/files/descriptor.hpp"
#include "server/server.hpp"

namespace {

// The exit status after --help or --version.
int status_of_answer() {
  if (!std::cout.flush() || !lzwd::writes_arrived(STDOUT_FILENO)) lzwd::fail_call("The output cannot be written");
  return 0;
}

}  // namespace

int main(int argc, char** argv) try {
  lzwd::prepare_process();
  lzwd::check_libraries();
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (const std::optional<lzwd::Operation> operation = lzwd::command_in(arguments)) {
    const std::optional<lzwd::Command> command = lzwd::read_command(*operation, arguments);
    return command ? lzwd::run_command(*command) : status_of_answer();
  }
  const std::optional<lzwd::Settings> settings = lzwd::read_settings(argc, argv);
  if (!settings) return status_of_answer();
  if (settings->healthcheck) {
    lzwd::check_health(settings->listen.at(0));
  } else {
    lzwd::serve(*settings);
  }
} catch (const lzwd::UsageError& error) {
  const auto operation = lzwd::command_in(std::vector<std::string>(argv + 1, argv + argc));
  std::cerr << "lzwd: " << error.what() << " (see lzwd " << (operation ? std::string(name_of(*operation)) + " " : "")
            << "--help)\n";
  return 2;
} catch (const std::exception& error) {
  std::cerr << "lzwd: " << error.what() << '\n';
  return 1;
}
