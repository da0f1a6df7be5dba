// What a killed run leaves behind: see temporary_name.hpp.
#pragma once

#include "server/cli/files/location.hpp"
#include "server/cli/files/temporary_name.hpp"

namespace lzwd {

// Clears up after the runs that are known to be dead. A file that was set aside gets its name back, or goes if the
// file of that name holds its data. `real_folder` is as for Location.
void clear_leftovers(const std::string& folder, const std::string& real_folder);

enum class Leftover : std::uint8_t {
  harmless,    // A lock file, or a file of a run that is still at work.
  partial,     // A result that is not whole, and whose input is still there.
  holds_data,  // It may be the only copy of a file.
};

// What a file with the temporary name `name` is. This changes nothing.
[[nodiscard]] Leftover judge_leftover(const Location& file, const TemporaryName& name);

}  // namespace lzwd
