#pragma once

#include <string>
#include <vector>

namespace lzwd {

// Gives up for good what a listening server does not need, so that a fault in a decoder is worth less to an attacker.
// The process can then gain no privilege, start no program, open no TCP connection, write only in `spool_folder`, and
// remove files only there and in `socket_folders`. It can still read whatever its user can.
//
// That holds for the calling thread and those that it starts later, so call it before any other thread exists. It
// returns a phrase for the log, which says what the system could not enforce.
[[nodiscard]] std::string confine_process(const std::string& spool_folder,
                                          const std::vector<std::string>& socket_folders);

}  // namespace lzwd
