// What a command that works on files has been asked to do.
#pragma once

#include <map>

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
  std::optional<std::string> against;  // The originals that verify compares with.
  std::vector<Warning> accepted;
  std::string dictionary_dir;
  unsigned workers = 0;  // 0 is one for each usable CPU.

  // No flag sets these. They are how compress, uncompress and zcat differ from lzwd's own commands.
  bool is_stand_in = false;                         // Its messages must advise none of lzwd's own flags.
  bool allows_terminal = false;                     // Compressed data may go to one, or come from one.
  bool must_shrink = false;                         // A result that is no smaller is dropped, and the exit status is 2.
  bool only_detected = false;                       // Data with no known magic is refused, or with -cf copied.
  bool fails_anyway = false;                        // An operand has been refused already.
  std::map<std::string, std::string> real_folders;  // By input, for those that -r found: see Location.
  std::function<bool(const std::string& path)> confirms_replacing;  // Asked if a result exists, and there is no -f.

  [[nodiscard]] bool to_descriptor() const { return descriptor >= 0; }
  [[nodiscard]] bool writes_beside_input() const { return !output && !to_descriptor() && !test && !in_place; }
  [[nodiscard]] bool accepts(Warning warning) const { return std::ranges::count(accepted, warning) != 0; }
  // Finding the usable CPUs reads several files, so a small job never asks.
  [[nodiscard]] unsigned worker_count() const;
};

// The wording for a command line: --size 5, lzwd recompress and TMPDIR.
[[nodiscard]] std::string in_command_words(const Message& message);

// Such a message for compress, uncompress or zcat: it loses each later sentence that advises a flag which they lack.
[[nodiscard]] std::string in_stand_in_words(std::string_view text);

}  // namespace lzwd
