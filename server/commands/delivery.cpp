#include "server/commands/delivery.hpp"

#include <fcntl.h>

namespace lzwd {
namespace {

using Fate = FileResult::Fate;

void give_name(const FileTask& task, NewFile& file) {
  if (task.replaces && Snapshot::status_at(task.output)) {
    file.replace(*task.replaces);
  } else {
    file.take_name();
  }
}

// The warnings that stand against destroying the input, as --accept would name them.
std::string unaccepted_warnings(const Command& command, const Outcome& outcome) {
  std::string codes;
  for (const Warning warning : warnings_of(outcome)) {
    const bool is_harmless = command.in_place && warning == Warning::not_recompressed;
    if (!is_harmless && !command.accepts(warning)) codes.append(codes.empty() ? "" : ",").append(code_of(warning));
  }
  return codes;
}

}  // namespace

std::shared_ptr<OutputFile> open_output(const Command& command, const FileTask& task) {
  if (command.test) return std::make_shared<OutputFile>();
  if (command.to_descriptor()) return std::make_shared<OutputFile>(Descriptor(dup(command.descriptor)), "");
  if (!task.output_is_stream) return std::make_shared<OutputFile>(task.output);
  return std::make_shared<OutputFile>(Descriptor(open(task.output.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY)),
                                      task.output);
}

void deliver(const FileTask& task, OutputFile& output, const FileAccess& access) {
  NewFile* const file = output.new_file();
  if (file == nullptr) return output.close_stream();
  access.apply_to(file->descriptor());
  file->seal(false);
  give_name(task, *file);
}

Delivery::Delivery(const Command& command, const FileTask& task, InputFile& input, OutputFolders& folders)
    : command_(command), task_(task), input_(input), folders_(folders) {
  const bool writes_file = !task.output.empty() && !task.output_is_stream;
  if ((command.remove || command.in_place) && writes_file && task.input != "-") read_ = input.take_snapshot();
}

void Delivery::finish(OutputFile& output, FileResult& result, const std::function<bool()>& holds_same_data) {
  input_.check_unchanged();
  if (command_.must_shrink && result.output_bytes >= result.input_bytes) {
    output.close_stream();
    result.fate = Fate::would_not_shrink;
    return;
  }
  const bool may_grow = result.output_bytes > result.input_bytes && command_.accepts(Warning::larger);
  if (command_.in_place && result.output_bytes >= result.input_bytes && !may_grow) {
    result.fate = Fate::would_not_shrink;
    result.outcome.file->samples.details.warnings.clear();  // A dropped result raises no warning.
    return;
  }
  if (command_.in_place || (command_.remove && !command_.test))
    result.why_kept = reason_to_keep(output, result.outcome);
  const bool destroys = (command_.remove || command_.in_place) && !command_.test && result.why_kept.empty();
  if (command_.in_place && !result.why_kept.empty()) {
    result.fate = Fate::left_alone;
  } else if (!destroys && task_.result_exists) {
    result.fate = Fate::skipped;
  } else if (!destroys) {
    deliver(task_, output, input_.access());
  } else if (NewFile& file = *output.new_file(); command_.in_place) {
    replace_input(file, verified(file, holds_same_data));
    result.fate = Fate::replaced;
  } else {
    result.fate = replace_with_new_name(file, verified(file, holds_same_data));
  }
}

// Empty if the input may be destroyed.
std::string Delivery::reason_to_keep(OutputFile& output, const Outcome& outcome) const {
  if (command_.remove) {
    const std::optional<Snapshot> named = Snapshot::status_at(task_.input);
    if (task_.input == "-" || !S_ISREG(named ? named->status().st_mode : input_.status().st_mode))
      return "it is not a regular file";
    if (output.new_file() == nullptr) return "its result did not go to a file of its own";
    // With one of the two gone, a second run would take the result for that of the other.
    if (task_.shares_output) return "another input has a result of the same name";
  }
  if (const std::string codes = unaccepted_warnings(command_, outcome); !codes.empty())
    return "it raised a warning. To overrule that, use --accept " + codes;
  const bool stopped_early = outcome.decoded && outcome.decoded->report.details.stopped_early;
  return stopped_early ? "it goes on past --size" : "";
}

VerifiedResult Delivery::verified(NewFile& file, const std::function<bool()>& holds_same_data) const {
  Snapshot content = Snapshot::content_of(file.descriptor());
  if (!holds_same_data()) {
    throw std::runtime_error(
        "Its result does not hold the same data when it is read back, so it is left alone. "
        "This is a fault in lzwd or the disk.");
  }
  return {task_.output, content, [this] { folders_.sync(task_.output, command_.output.has_value()); }};
}

// An early look, which spares naming a result that is already out of date. The check that counts is in commit.cpp.
void Delivery::check_untouched(const std::string& path) const {
  const std::optional<Snapshot> now = Snapshot::status_at(path);
  if (!now || !read_->has_status_of(*now, path)) fail_as_changed();
  if (now->status().st_ctim != input_.status().st_ctim && !read_->describes(path)) fail_as_changed();
}

void Delivery::replace_input(NewFile& file, const VerifiedResult& result) {
  input_.access().apply_exactly_to(file.descriptor(), input_.descriptor());
  file.seal(true);
  check_untouched(task_.output);
  input_.close();
  file.replace(*read_, &result);
}

// The work of --rm.
Fate Delivery::replace_with_new_name(NewFile& file, const VerifiedResult& result) {
  if (task_.result_exists) {
    if (!result.content.content_is_at(task_.output)) return Fate::skipped;
    const Descriptor existing(open(task_.output.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    if (!existing || fsync(existing.get()) != 0) fail_to_write(task_.output);
  } else {
    input_.access().apply_to(file.descriptor());
    file.seal(true);
    check_untouched(task_.input);
    give_name(task_, file);
  }
  input_.close();
  remove_input(task_.input, *read_, result);
  return Fate::removed;
}

}  // namespace lzwd
