// The flags of the commands that work on files.
#pragma once

#include "proto/request/codec_request.hpp"
#include "server/config/settings.hpp"

namespace lzwd {

struct Command {
  CodecRequest request;
  std::vector<std::string> inputs;  // "-" is standard input.
  std::optional<std::string> output;
  int descriptor = -1;  // Set for -c, a pipeline, and an -o such as /dev/stdout or /dev/fd/3.
  bool recursive = false;
  bool force = false;
  bool quiet = false;
  bool verbose = false;
  bool test = false;
  bool remove = false;
  bool skip_existing = false;
  bool in_place = false;
  bool json = false;
  bool lines = false;
  std::optional<std::string> against;                               // The originals that verify compares with.
  bool stands_in = false;                                           // lzwd runs as compress, uncompress or zcat.
  bool fails_anyway = false;                                        // An operand has been refused already.
  std::function<bool(const std::string& path)> confirms_replacing;  // Asked if a result exists, and there is no -f.
  std::vector<Warning> accepted;
  std::string dictionary_dir;
  unsigned workers = 0;  // 0 is one for each usable CPU.

  [[nodiscard]] bool to_descriptor() const { return descriptor >= 0; }
  [[nodiscard]] bool writes_beside_input() const { return !output && !to_descriptor() && !test && !in_place; }
  [[nodiscard]] bool accepts(Warning warning) const { return std::ranges::count(accepted, warning) != 0; }
  // Finding the usable CPUs reads several files, so a small job never asks.
  [[nodiscard]] unsigned worker_count() const;
};

// Empty if the arguments are not a command's. They are one if they begin with its name, or have gzip's -d.
[[nodiscard]] std::optional<Operation> command_in(std::span<const std::string> arguments);

// Empty if it has answered --help or --version. Throws UsageError.
[[nodiscard]] std::optional<Command> read_command(Operation operation, std::span<const std::string> arguments);

// The same for lzwd verify, whose request is to decompress and write nothing.
[[nodiscard]] std::optional<Command> read_verify_command(std::span<const std::string> arguments);

// The fields of /explain that lzwd explain was given.
[[nodiscard]] std::optional<std::vector<Parameter>> read_explain_command(std::span<const std::string> arguments);

// Throws UsageError if `word` is no file, and looks like a mistyped command.
void check_for_mistyped_command(const std::string& word);

// The wording for a command line: --size 5, lzwd recompress and TMPDIR.
[[nodiscard]] std::string in_command_words(const Message& message);

}  // namespace lzwd
