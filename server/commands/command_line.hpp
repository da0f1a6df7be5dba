// The flags of the commands that work on files.
#pragma once

#include <filesystem>

#include "proto/request/codec_request.hpp"

namespace lzwd {

struct Command {
  CodecRequest request;
  std::vector<std::filesystem::path> inputs;  // "-" is standard input.
  std::optional<std::filesystem::path> output;
  bool to_standard_output = false;
  bool recursive = false;
  bool force = false;
  bool quiet = false;
  bool in_place = false;
  bool json = false;
  bool lines = false;
  std::string dictionary_dir;
  unsigned workers = 0;  // 0 is one for each usable CPU.

  // Finding the usable CPUs reads several files, so a small job never asks.
  [[nodiscard]] unsigned worker_count() const;
};

// A call that is wrong as a whole, for which the exit status is 2.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

[[nodiscard]] std::optional<Operation> command_named(std::string_view name);

// argv[0] is the command's name. Empty if it has answered --help. Throws UsageError.
[[nodiscard]] std::optional<Command> read_command(Operation operation, int argc, const char* const* argv);

// The wording for a command line: --size 5, lzwd recompress and TMPDIR.
[[nodiscard]] std::string in_command_words(const Message& message);

}  // namespace lzwd
