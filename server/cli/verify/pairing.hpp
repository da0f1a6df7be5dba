// Which files lzwd verify checks, and what it compares each with.
#pragma once

#include "proto/reply/run_line.hpp"
#include "server/cli/listing/command.hpp"
#include "server/cli/listing/file_task.hpp"

namespace lzwd {

// What has one name on the two sides, once extensions such as .Z are taken off. There is usually one of each.
struct Namesakes {
  std::vector<std::string> files;
  std::vector<std::string> old_files;
  std::vector<RunLine> lines;
};

struct Pairing {
  std::vector<Namesakes> groups;
  FileList left_out;  // Its tasks are what could not be listed.
  // The old files of a kind that the run did not take, as convert takes no plain file, and that the new side lacks.
  std::vector<std::string> files_left_behind;
  std::vector<std::string> links_left_behind;  // The same, for what is no regular file.
};

// Throws UsageError if the lines of --against cannot be read.
[[nodiscard]] Pairing pair_files(const Command& command);

}  // namespace lzwd
