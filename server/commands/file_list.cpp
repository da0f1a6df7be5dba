#include "server/commands/file_list.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>
#include <map>
#include <set>

#include "codec/stream/detect.hpp"
#include "proto/common/text.hpp"
#include "proto/reply/result_name.hpp"

namespace lzwd {
namespace {

namespace fs = std::filesystem;

std::string head_of(const fs::path& path) {
  std::string head(detection_bytes, '\0');
  if (std::error_code ignored; fs::is_regular_file(path, ignored))
    std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  return head;
}

// Some camera raw formats are TIFF files with no sign of what they are, and only their extension tells.
bool has_image_extension(const fs::path& path) {
  constexpr std::array known{"",     ".tif", ".tiff", ".gif",   ".btf",     ".tf2", ".tf8",  ".bigtiff", ".svs",
                             ".ovr", ".msk", ".gtif", ".gtiff", ".geotiff", ".cog", ".ptif", ".qptiff"};
  const std::string extension = path.extension();
  return std::ranges::any_of(known, [&extension](const char* each) { return same_ignoring_case(extension, each); });
}

class Lister {
 public:
  explicit Lister(const Command& command) : command_(command), request_(command.request) {
    std::error_code ignored;
    const bool several = !training() && (command.inputs.size() > 1 || fs::is_directory(command.inputs[0], ignored));
    into_folder_ = command.output && (fs::is_directory(*command.output, ignored) || !command.output->has_filename() ||
                                      (several && !fs::is_other(*command.output, ignored)));
    if (into_folder_ && (command.inputs[0] == "-" || fs::is_regular_file(*command.output, ignored))) {
      throw UsageError(command.inputs[0] == "-" ? "standard input has no name, so -o must name a file"
                                                : "with several files, -o must name a folder");
    }
  }

  FileList run() {
    for (const fs::path& input : command_.inputs) {
      std::error_code ignored;
      if (input == "-" || !fs::is_directory(input, ignored)) {
        add(input, input.filename());
      } else if (command_.recursive || training()) {
        add_folder(input, {});
      } else {
        list_.tasks.push_back({.input = input, .refusal = "It is a folder. Use -r to go into it."});
      }
    }
    if (training()) join_samples();
    if (command_.skip_existing) std::erase_if(list_.tasks, [this](const FileTask& task) { return skip_if_done(task); });
    for (FileTask& task : list_.tasks) check_output(task);
    return std::move(list_);
  }

 private:
  using Identity = std::pair<dev_t, ino_t>;

  [[nodiscard]] bool training() const { return request_.operation == Operation::train; }

  void join_samples() {
    FileTask all{.input = command_.inputs[0], .output = command_.output.value_or("")};
    if (list_.tasks.size() == 1) {
      all.output = list_.tasks[0].output;
    } else if (into_folder_ || (!command_.output && !command_.to_descriptor())) {
      throw UsageError("with several samples, train needs -c, or -o with a file's name");
    }
    for (const FileTask& task : list_.tasks) {
      all.samples.push_back(task.input);
      all.size += task.size;
      if (!task.refusal.empty()) all.refusal = task.input.string() + ": " + task.refusal;
    }
    list_.tasks = {all};
  }

  void add_folder(const fs::path& folder, const fs::path& relative) {
    std::error_code error;
    std::vector<fs::path> entries;
    for (fs::directory_iterator at(folder, error), end; at != end; at.increment(error)) entries.push_back(*at);
    if (error) list_.tasks.push_back({.input = folder, .refusal = "It cannot be read: " + error.message()});
    if (into_folder_) mirrored_.emplace((*command_.output / relative / "").parent_path(), folder);
    std::ranges::sort(entries);
    for (const fs::path& entry : entries) {
      const fs::file_type type = fs::symlink_status(entry, error).type();
      if (error) {
        list_.tasks.push_back({.input = entry, .refusal = "It cannot be reached: " + error.message()});
      } else if (type == fs::file_type::directory) {
        if (!into_folder_ || !fs::equivalent(entry, *command_.output, error))
          add_folder(entry, relative / entry.filename());
      } else if (type != fs::file_type::regular) {
        list_.skipped.push_back({entry, type == fs::file_type::symlink ? "it is a link" : "it is not a regular file"});
      } else if (const std::string_view reason = reason_to_skip(entry); !reason.empty()) {
        list_.skipped.push_back({entry, reason});
      } else if (command_.in_place && !has_image_extension(entry)) {
        list_.skipped.push_back({entry, "it may be a camera raw file. Name it to have it replaced", true});
      } else {
        add(entry, relative / entry.filename());
      }
    }
  }

  // For a file that was found in a folder. Empty if the command takes it.
  [[nodiscard]] std::string_view reason_to_skip(const fs::path& path) const {
    const std::string name = path.filename();
    const auto is_readable_but_not = [&path](auto is_kind) {
      return !is_kind(as_bytes(head_of(path))) && access(path.c_str(), R_OK) == 0;
    };
    if (request_.rewrite) {
      const auto is_image = [](ByteView head) {
        return is_whole_file(Format::tiff, head) || is_whole_file(Format::gif, head);
      };
      return is_readable_but_not(is_image) ? "it is not a TIFF or GIF file" : "";
    }
    // Plain files often end in _Z too.
    const bool compressed = decompressed_name(name) && !(name.ends_with("_Z") && is_readable_but_not(looks_compressed));
    if (training() && (name.ends_with(".dict") || name.ends_with(".zdict"))) return "it is a dictionary";
    if (!request_.decode) return compressed ? "it has the extension of a compressed file" : "";
    if (!compressed) return "it does not have the extension of a compressed file";
    return !command_.output && result_name(request_, name) == name ? "it already has the format asked for" : "";
  }

  bool skip_if_done(const FileTask& task) {
    std::error_code ignored;
    const bool done =
        task.refusal.empty() && fs::is_regular_file(task.output, ignored) && fs::exists(task.input, ignored);
    if (done) list_.skipped.push_back({task.input, "its result exists"});
    return done;
  }

  void add(const fs::path& input, const fs::path& relative) {
    FileTask& task = list_.tasks.emplace_back(FileTask{input});
    if (struct stat status{};
        (input == "-" ? fstat(STDIN_FILENO, &status) : stat(input.c_str(), &status)) == 0 && S_ISREG(status.st_mode)) {
      task.size = static_cast<std::uint64_t>(status.st_size);
      inputs_.emplace(status.st_dev, status.st_ino);
    }
    const std::string name = input.filename();
    const bool nameless = request_.operation == Operation::decompress && !decompressed_name(name);
    if (command_.in_place && !command_.test) {
      std::error_code ignored;
      task.output = fs::canonical(input, ignored);
      if (!fs::is_regular_file(task.output, ignored) && fs::exists(input, ignored))
        task.refusal = "It is not a regular file, so it cannot be replaced.";
    } else if (into_folder_) {
      task.output =
          *command_.output / relative.parent_path() /
          (nameless && is_whole_file(Format::tiff, as_bytes(head_of(input))) ? name : result_name(request_, name));
    } else if (command_.output) {
      task.output = *command_.output;
    } else if (!command_.to_descriptor()) {
      task.output = input.parent_path() / result_name(request_, name);
      if (nameless && access(input.c_str(), F_OK) == 0)
        task.refusal = "Its name has no extension such as .Z to take off. Use -o or -c.";
    }
  }

  // Two results with one path are caught here, so that the first always wins. OutputFile catches the rest by inode.
  void check_output(FileTask& task) {
    std::error_code ignored;
    if (!task.refusal.empty() || (task.output == command_.output && fs::is_other(task.output, ignored))) return;
    struct stat status{};
    const bool exists =
        (task.output.empty() ? fstat(command_.descriptor, &status) : stat(task.output.c_str(), &status)) == 0;
    if (exists && !command_.in_place && inputs_.contains({status.st_dev, status.st_ino})) {
      task.refusal = "Its result would replace " + (task.output.empty() ? "a file" : task.output.string()) +
                     ", which is an input. Use -o.";
    } else if (!task.output.empty() && !outputs_.insert(task.output.lexically_normal()).second) {
      task.refusal = "Its result would replace " + task.output.string() + ", which another file gives.";
    } else if (command_.output && (task.input == "-" || fs::exists(task.input, ignored))) {
      task.refusal = create_folder(task.output.parent_path());
    }
  }

  // Creates it and its parents. Returns why it could not, or else nothing.
  std::string create_folder(const fs::path& folder) {
    std::error_code ignored;
    if (folder.empty() || fs::is_directory(folder, ignored)) return {};
    if (std::string failure = create_folder(folder.parent_path()); !failure.empty()) return failure;
    const auto [first, last] = mirrored_.equal_range(folder);
    if (mkdir(folder.c_str(), first == last ? 0777 : 0700) != 0) {
      const int error = errno;
      if (fs::is_directory(folder, ignored)) return {};
      return "The folder " + folder.string() +
             " cannot be created: " + why_not_written(error == EEXIST ? ENOTDIR : error);
    }
    if (first == last) return {};
    NewFolder& made = list_.new_folders.emplace_back(NewFolder{folder, FileAccess::of(first->second)});
    for (auto other = std::next(first); other != last; ++other) made.access.restrict_to(FileAccess::of(other->second));
    return {};
  }

  const Command& command_;
  const CodecRequest& request_;
  bool into_folder_ = false;
  FileList list_;
  std::set<Identity> inputs_;
  std::set<fs::path> outputs_;
  std::multimap<fs::path, fs::path> mirrored_;  // Maps each folder under -o to its input folders.
};

}  // namespace

void NewFolder::finish() const {
  const int descriptor = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  if (descriptor < 0) return;
  access.apply_to(descriptor);
  close(descriptor);
}

FileList list_files(const Command& command) {
  return Lister(command).run();
}

}  // namespace lzwd
