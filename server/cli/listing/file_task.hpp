// One file's work in a command, and what came of it.
#pragma once

#include "proto/reply/metadata.hpp"
#include "server/cli/files/snapshot.hpp"

namespace lzwd {

struct FileTask {
  std::string input;
  std::string real_folder{};  // For an input that -r found: see Location.
  std::string output{};       // Empty if the result goes to the command's descriptor, or nowhere.
  std::string name{};         // The result's path below the folder that the run was given, for --json.
  std::uint64_t size = 0;
  std::string refusal{};               // Why the task fails before it starts, or else empty.
  std::optional<Snapshot> replaces{};  // The file that the result may replace, as it was when the command began.
  // Set if -o names a pipe or a device. The tasks share it, and the first opens it, since a reader would take a
  // close for the end.
  std::shared_ptr<Descriptor> stream{};
  bool result_exists = false;       // --skip-existing found it, so only the work of --rm is left.
  bool shares_output = false;       // Another input gives the same name.
  std::vector<FileTask> rivals{};   // Such inputs, in order. Each is tried only if all before it have failed.
  std::vector<FileTask> samples{};  // All the inputs of train, which makes one result of them.
};

struct SkippedFile {
  std::string path;
  std::string_view reason;
  bool always_named = false;  // Others are named only with -v.
};

struct FileList {
  std::vector<FileTask> tasks;
  std::vector<SkippedFile> skipped;
  std::size_t left_behind = 0;  // How many of those have no counterpart in the folder that -r fills.
};

struct FileResult {
  enum class Fate : std::uint8_t {
    kept,              // The result is written, and the input stays.
    removed,           // By --rm.
    replaced,          // By --in-place.
    would_not_shrink,  // With this and the next two, the result is dropped.
    left_alone,        // A warning stopped --in-place.
    skipped,           // The existing result is another one.
  };

  Outcome outcome;
  std::uint64_t input_bytes = 0;
  std::uint64_t output_bytes = 0;
  Fate fate = Fate::kept;
  std::optional<std::uint64_t> digest{};  // A TIFF or GIF file's Fingerprint, which --json prints.
  std::string why_kept{};                 // Why --rm or --in-place did not touch the input.

  [[nodiscard]] bool is_written() const {
    return fate == Fate::kept || fate == Fate::removed || fate == Fate::replaced;
  }
};

}  // namespace lzwd
