#include <iostream>

#include "server/commands/healthcheck.hpp"
#include "server/server.hpp"

int main(int argc, char** argv) try {
  const std::optional<lzwd::Settings> settings = lzwd::read_settings(argc, argv);
  if (!settings) return 0;
  if (settings->healthcheck) {
    lzwd::check_health(settings->listen.at(0));
  } else {
    lzwd::serve(*settings);
  }
} catch (const std::exception& error) {
  std::cerr << "lzwd: " << error.what() << '\n';
  return 1;
}
