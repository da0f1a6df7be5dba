// What lzwd verify learns of one file.
#pragma once

#include "codec/files/core/fingerprint.hpp"
#include "proto/reply/run_line.hpp"
#include "server/cli/work/file_runner.hpp"

namespace lzwd {

class Inspection {
 public:
  // Decodes the file, if it is one that lzwd can. It throws nothing: a failure becomes a doubt.
  Inspection(std::string file_path, const Command& command, FileRunner& runner);

  // Each gives what differs, or else nothing.
  [[nodiscard]] std::string difference_from(Inspection& old);
  [[nodiscard]] std::string difference_from(const RunLine& line);

  // Whether the warning, unless it is accepted, says that a file may not be whole.
  [[nodiscard]] static bool is_doubt(Warning warning, const Command& command);
  // Whether its name or first bytes say that it is compressed, or an image.
  [[nodiscard]] static bool is_worth_checking(const std::string& path);

  std::string path;
  std::vector<std::string> doubts;
  std::string unchecked;  // What could not be checked, or else empty.
  bool is_checked = false;
  bool lacks_proof = false;  // It decodes, but has no checksum, and its content gives no sign either way.

 private:
  void check_stream(const Command& command, FileRunner& runner, InputFile& input);
  void check_image(const Command& command, FileRunner& runner, InputFile& input);
  void note_warnings(const Command& command, const Outcome& outcome);
  [[nodiscard]] const Stats& own_bytes();

  std::optional<Stats> own_bytes_;  // The size and checksum of the file as it is.
  std::optional<Stats> decoded_;    // The size and checksum of the uncompressed bytes, or of an image's samples.
  std::optional<Fingerprint> image_;
};

}  // namespace lzwd
