#include "server/cli/work/delivery.hpp"

#include <fcntl.h>

#include "server/cli/files/paths.hpp"

namespace lzwd {
namespace {

using Fate = FileResult::Fate;

SyncFolders syncing(const Command& command, OutputFolders& folders, const NewFile& file) {
  return [&] { folders.sync(file.place(), command.output.has_value()); };
}

void give_name(const FileTask& task, NewFile& file, const SyncFolders& sync_folders) {
  if (task.replaces && Snapshot::status_at(file.place())) {
    file.replace(*task.replaces, sync_folders, std::nullopt);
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

VerifiedResult verified(const NewFile& file, const std::function<bool()>& holds_same_data) {
  const Snapshot content = Snapshot::content_of(file.descriptor());
  if (!holds_same_data()) {
    throw std::runtime_error(
        "Its result does not hold the same data when it is read back, so it is left alone. "
        "This is a fault in lzwd or the disk.");
  }
  return {file.place(), content};
}

}  // namespace

std::shared_ptr<OutputFile> open_output(const Command& command, const FileTask& task, const Location& input,
                                        const FileAccess& access) {
  if (command.test) return std::make_shared<OutputFile>();
  if (command.to_descriptor()) return std::make_shared<OutputFile>(Descriptor(dup(command.descriptor)), "");
  if (task.stream) {
    if (!*task.stream) *task.stream = Location(task.output).open(O_WRONLY);
    if (!*task.stream) fail_to_write(task.output);
    return std::make_shared<OutputFile>(Descriptor(dup(task.stream->get())), task.output);
  }
  const bool is_beside_input = input.was_listed() && !command.output;
  const Location place = is_beside_input ? input.sibling(file_name(task.output)) : Location(task.output);
  return std::make_shared<OutputFile>(place, access);
}

void deliver(const Command& command, const FileTask& task, OutputFile& output, const FileAccess& access,
             OutputFolders& folders) {
  NewFile* const file = output.new_file();
  if (file == nullptr) return output.close_stream();
  access.apply_to(file->descriptor());
  // The next run with --skip-existing will trust the name. Otherwise a new file is as safe as any program's.
  const bool must_sync = task.replaces || command.skip_existing;
  file->seal(must_sync);
  give_name(task, *file, syncing(command, folders, *file));
}

Delivery::Delivery(const Command& command, const FileTask& task, const Location& place, InputFile& input,
                   OutputFolders& folders)
    : command_(command), task_(task), place_(place), input_(input), folders_(folders) {
  if (task.output.empty() || task.stream) return;
  if ((command.remove || command.in_place) && task.input != "-") read_ = input.take_snapshot();
  access_ = input.access();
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
  const bool is_rightly_empty = command_.skip_existing && task_.replaces && result.output_bytes == 0;
  if (command_.in_place && !result.why_kept.empty()) {
    result.fate = Fate::left_alone;
  } else if (!destroys && (task_.result_exists || is_rightly_empty)) {
    result.fate = Fate::skipped;
  } else if (!destroys) {
    deliver(command_, task_, output, access_, folders_);
  } else if (command_.in_place) {
    NewFile& file = *output.new_file();
    replace_input(file, verified(file, holds_same_data));
    result.fate = Fate::replaced;
  } else {
    NewFile& file = *output.new_file();
    result.fate = replace_with_new_name(file, verified(file, holds_same_data));
  }
}

// Empty if the input may be destroyed.
std::string Delivery::reason_to_keep(OutputFile& output, const Outcome& outcome) const {
  if (command_.remove) {
    const std::optional<Snapshot> named = Snapshot::status_at(place_);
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

// An early look, which spares naming a result that is already out of date. The check that counts is in commit.cpp.
void Delivery::check_untouched(const Location& file) const {
  const std::optional<Snapshot> now = Snapshot::status_at(file);
  if (!now || !read_->has_status_of(*now, file.path())) fail_as_changed();
  if (now->status().st_ctim != input_.status().st_ctim && !read_->describes(file)) fail_as_changed();
}

void Delivery::replace_input(NewFile& file, const VerifiedResult& result) {
  access_.apply_exactly_to(file.descriptor(), input_.descriptor());
  file.seal(true);
  check_untouched(file.place());
  input_.close();
  file.replace(*read_, syncing(command_, folders_, file), result.content);
}

// The work of --rm.
Fate Delivery::replace_with_new_name(NewFile& file, const VerifiedResult& result) {
  const SyncFolders sync_folders = syncing(command_, folders_, file);
  if (task_.result_exists) {
    if (!result.content.content_is_at(file.place())) return Fate::skipped;
    const bool is_synced = sync_file(file.place().open(O_RDONLY | O_NONBLOCK));
    if (!is_synced) fail_to_write(task_.output);
  } else {
    access_.apply_to(file.descriptor());
    file.seal(true);
    check_untouched(place_);
    give_name(task_, file, sync_folders);
  }
  input_.close();
  remove_input(place_, *read_, result, sync_folders);
  return Fate::removed;
}

}  // namespace lzwd
