#pragma once

#include "server/cli/work/delivery.hpp"

namespace lzwd {

// Makes one dictionary of all the task's samples.
[[nodiscard]] FileResult train(const Command& command, const FileTask& task, OutputFolders& folders,
                               std::atomic<std::uint64_t>& progress);

}  // namespace lzwd
