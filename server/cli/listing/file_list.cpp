#include "server/cli/listing/file_list.hpp"

#include <unistd.h>

#include <filesystem>

#include "codec/stream/detect.hpp"
#include "proto/common/text.hpp"
#include "proto/reply/result_name.hpp"
#include "server/cli/files/folder_entries.hpp"
#include "server/cli/files/leftovers.hpp"
#include "server/cli/files/paths.hpp"
#include "server/cli/listing/folder_walk.hpp"
#include "server/cli/listing/output_check.hpp"

namespace lzwd {
namespace {

namespace fs = std::filesystem;

// Some camera raw formats are TIFF files with no sign of what they are, and only their extension tells.
bool has_image_extension(const std::string& path) {
  constexpr std::array known{"",     ".tif", ".tiff", ".gif",   ".btf",     ".tf2", ".tf8",  ".bigtiff", ".svs",
                             ".ovr", ".msk", ".gtif", ".gtiff", ".geotiff", ".cog", ".ptif", ".qptiff"};
  const std::string extension = fs::path(file_name(path)).extension();
  return std::ranges::any_of(known, [&extension](const char* each) { return same_ignoring_case(extension, each); });
}

class Lister {
 public:
  Lister(const Command& command, OutputFolders& folders)
      : command_(command), request_(command.request), folders_(folders) {
    for (const std::string& input : command.inputs) {
      if (input != "-" && is_folder(input)) input_folders_.insert(input);
    }
    if (!command.output) return;
    std::error_code ignored;
    const fs::file_status output = fs::status(*command.output, ignored);
    const bool several = !training() && (command.inputs.size() > 1 || !input_folders_.empty());
    if (is_other(output)) stream_ = std::make_shared<Descriptor>();
    into_folder_ = is_directory(output) || command.output->ends_with('/') || (several && !stream_);
    if (into_folder_ && command.inputs[0] == "-")
      throw UsageError("standard input has no name, so -o must name a file");
    if (into_folder_ && is_regular_file(output)) throw UsageError("with several files, -o must name a folder");
  }

  FileList run() {
    const FolderWalk folder_walk{std::bind_front(&Lister::enters, this), std::bind_front(&Lister::consider, this),
                                 list_};
    for (const std::string& input : command_.inputs) {
      if (!input_folders_.contains(input)) {
        if (input != "-") tidy(folder_of(input));
        const auto listed = command_.real_folders.find(input);
        add({input, file_name(input), listed != command_.real_folders.end() ? listed->second : ""});
      } else if (command_.recursive || training()) {
        folder_walk.walk(input);
      } else {
        list_.tasks.push_back({.input = input, .refusal = "It is a folder. Use -r to go into it."});
      }
    }
    if (into_folder_ && !training()) list_.left_behind = list_.skipped.size();
    note_leftovers_outside_walk();
    if (training()) join_samples();
    check_outputs(command_, list_, folders_);
    return std::move(list_);
  }

 private:
  [[nodiscard]] bool training() const { return request_.operation == Operation::train; }

  // Only a run that is meant to be repeated clears up after a killed one, since that means reading each folder.
  [[nodiscard]] bool tidies() const { return (command_.skip_existing || command_.in_place) && !command_.test; }

  void tidy(const std::string& folder, const std::string& real_folder = {}) {
    if (!tidies()) return;
    const auto [entry, is_new] = tidied_.try_emplace(folder_of(folder + '/'), false);
    if (is_new) clear_leftovers(folder, real_folder);
    if (!real_folder.empty()) entry->second = true;
  }

  void note_leftovers_outside_walk() {
    for (const auto& [folder, is_walked] : tidied_) {
      if (is_walked) continue;
      for (const std::string& name : names_in(folder).value_or(std::vector<std::string>()))
        note_leftover(joined(folder, name), list_);
    }
  }

  void join_samples() {
    FileTask all{.input = command_.inputs[0], .output = command_.output.value_or(""), .stream = stream_};
    if (list_.tasks.size() == 1) {
      all.output = list_.tasks[0].output;
    } else if (into_folder_ || command_.writes_beside_input()) {
      throw UsageError("with several samples, train needs -c, or -o with a file's name");
    }
    for (const FileTask& task : list_.tasks) {
      all.samples.push_back(task);
      if (!task.refusal.empty()) all.refusal = task.input + ": " + task.refusal;
    }
    list_.tasks = {all};
  }

  bool enters(const FolderEntry& folder) {
    std::error_code ignored;
    if (into_folder_ && !folder.relative.empty() && fs::equivalent(folder.path, *command_.output, ignored))
      return false;
    if (into_folder_) folders_.mirror(joined(*command_.output, folder.relative), folder.path);
    tidy(folder.path, folder.real_folder);
    return true;
  }

  // For a file that was found in a folder.
  void consider(const FolderEntry& file) {
    if (const std::string_view reason = reason_to_skip(file.path); !reason.empty()) {
      list_.skipped.push_back({file.path, reason});
    } else if (command_.in_place && !has_image_extension(file.path)) {
      list_.skipped.push_back({file.path, "it may be a camera raw file. Name it to have it replaced", true});
    } else {
      add(file);
    }
  }

  // Empty if the command takes the file.
  [[nodiscard]] std::string_view reason_to_skip(const std::string& path) const {
    const std::string name = file_name(path);
    const auto is_known_not_to_be = [&path](auto is_kind) {
      const std::optional<std::string> head = head_of(path);
      return head && !is_kind(as_bytes(*head));
    };
    if (request_.rewrite) return is_known_not_to_be(begins_image) ? "it is not a TIFF or GIF file" : "";
    // Plain files often end in _Z too.
    const bool compressed = decompressed_name(name) && !(name.ends_with("_Z") && is_known_not_to_be(looks_compressed));
    if (training() && (name.ends_with(".dict") || name.ends_with(".zdict"))) return "it is a dictionary";
    if (!request_.decode) return compressed ? "it has the extension of a compressed file" : "";
    if (!compressed) return "it does not have the extension of a compressed file";
    const bool is_own_result = !command_.output && !command_.test && result_name(request_, name) == name;
    return is_own_result ? "it already has the format asked for" : "";
  }

  void add(const FolderEntry& file) {
    const std::string& input = file.path;
    FileTask& task = list_.tasks.emplace_back(FileTask{input, file.real_folder});
    const std::string name = file_name(input);
    const bool nameless = request_.operation == Operation::decompress && !decompressed_name(name);
    std::error_code ignored;
    const bool keeps_name = nameless && is_whole_file(Format::tiff, as_bytes(head_of(input).value_or("")));
    if (input != "-") task.name = beside(file.relative, keeps_name ? name : result_name(request_, name));
    if (command_.in_place && !command_.test) {
      const bool is_named_link = file.real_folder.empty() && fs::is_symlink(input, ignored);
      task.output = is_named_link ? fs::canonical(input, ignored).string() : input;
      if (!fs::is_regular_file(input, ignored) && fs::exists(input, ignored))
        task.refusal = "It is not a regular file, so it cannot be replaced.";
    } else if (into_folder_) {
      task.output = joined(*command_.output, task.name);
    } else if (command_.output) {
      task.output = *command_.output;
      task.stream = stream_;
      if (!stream_) task.name = file_name(task.output);
    } else if (command_.writes_beside_input()) {
      task.output = beside(input, result_name(request_, name));
      if (nameless && access(input.c_str(), F_OK) == 0)
        task.refusal = "Its name has no extension such as .Z to take off. Use -o or -c.";
    }
    if (!task.output.empty() && !task.stream) tidy(folder_of(task.output));
  }

  const Command& command_;
  const CodecRequest& request_;
  OutputFolders& folders_;
  std::set<std::string> input_folders_;
  bool into_folder_ = false;
  std::shared_ptr<Descriptor> stream_;  // See FileTask.
  FileList list_;
  std::map<std::string, bool>
      tidied_;  // With each folder, whether the walk goes through it and so notes its leftovers.
};

}  // namespace

FileList list_files(const Command& command, OutputFolders& folders) {
  return Lister(command, folders).run();
}

}  // namespace lzwd
