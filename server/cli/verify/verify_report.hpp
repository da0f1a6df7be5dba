#pragma once

#include <mutex>

#include "server/cli/verify/inspection.hpp"
#include "server/cli/verify/pairing.hpp"

namespace lzwd {

// All that lzwd verify says. Any thread may report, and finish() comes after them all.
class VerifyReport {
 public:
  explicit VerifyReport(const Command& command) : command_(command) {}

  void report(const Inspection& file);
  // For a file that is known only from the other side, or that could not be listed.
  void doubt(const std::string& path, const std::string& why);
  // Prints the summary, and returns the exit status.
  [[nodiscard]] int finish(const Pairing& pairing);

 private:
  void say_json(const std::string& path, std::string_view result, const std::string& detail, bool lacks_proof = false);
  void say_what_was_left_behind(const Pairing& pairing);

  const Command& command_;
  std::mutex mutex_;  // The mutex guards the fields below, and the terminal.
  std::size_t checked_ = 0;
  std::size_t sound_ = 0;
  std::size_t without_proof_ = 0;  // These are among the sound ones.
  std::size_t doubtful_ = 0;
  std::size_t unchecked_ = 0;
  int json_error_ = 0;  // The errno of a line that could not be written.
};

}  // namespace lzwd
