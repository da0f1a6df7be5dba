// The names that a file has for a moment, which a killed run can leave behind. A person can find and understand them,
// and the next run recognises them.
//
//   NAME.lzwd-lock-TOKEN          locked for as long as the run that made the other two lives
//   NAME.lzwd-partial-TOKEN       a result that is being written, where a file cannot be nameless
//   NAME.lzwd-aside-TOKEN-PAIR-N  a whole file: NAME itself, or the result that is to replace it
//
// A long NAME is cut, and the lock file then holds all of it. Release 0.3.0 made no lock file. It wrote
// NAME.lzwd-partial-PID-RANDOM and NAME.lzwd-aside-PID-RANDOM-PAIR.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace lzwd {

struct TemporaryName {
  enum class Kind : std::uint8_t { lock, partial, aside };

  // Has a new random token.
  [[nodiscard]] static TemporaryName make_for(const std::string& file_name);
  // Empty if the last part of `path` is no such name.
  [[nodiscard]] static std::optional<TemporaryName> parse(const std::string& path);

  [[nodiscard]] std::string lock_name() const;
  [[nodiscard]] std::string partial_name() const;
  // `digests` becomes the pair, and `number` tells one run's files apart.
  [[nodiscard]] std::string aside_name(std::uint64_t digests, std::size_t number) const;

  [[nodiscard]] bool may_be_cut() const;
  [[nodiscard]] bool has_lock() const { return !token.empty(); }
  // Whether release 0.3.0 gave this name to a file that it set aside, and the name says where the file belongs.
  [[nodiscard]] bool is_aside_of_old_release() const;

  Kind kind = Kind::lock;
  std::string stem;        // NAME, or its start.
  std::string token;       // Empty in the form of release 0.3.0.
  std::uint64_t pair = 0;  // The sum of the digests of the old file and of the one that replaces it, or 0.
};

}  // namespace lzwd
