// Which files a command works on, and where each result goes.
#pragma once

#include "server/commands/command_line.hpp"

namespace lzwd {

struct FileTask {
  std::filesystem::path input;
  std::filesystem::path output{};  // Empty for standard output.
  std::uint64_t size = 0;
  std::string refusal{};                         // If not empty, why it fails before it starts.
  std::vector<std::filesystem::path> samples{};  // For train, which makes one result of all its inputs.
};

struct FileList {
  std::vector<FileTask> tasks;
  std::size_t passed_over = 0;                // Found in a folder, and not of the command's kind.
  std::vector<std::filesystem::path> unsure;  // TIFF files that --in-place skips for their extension.
};

// It is complete before any result is written, so that none is taken for an input.
[[nodiscard]] FileList list_files(const Command& command);

}  // namespace lzwd
