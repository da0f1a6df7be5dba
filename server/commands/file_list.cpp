#include "server/commands/file_list.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <fstream>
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
    } else if (into_folder_ || (!command_.output && !command_.to_standard_output)) {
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
    std::vector<fs::directory_entry> entries;
    for (fs::directory_iterator at(folder, error), end; at != end; at.increment(error)) entries.push_back(*at);
    if (error) list_.tasks.push_back({.input = folder, .refusal = "It cannot be read: " + error.message()});
    std::ranges::sort(entries);
    for (const fs::directory_entry& entry : entries) {
      const fs::file_type type = entry.symlink_status(error).type();
      if (type == fs::file_type::directory) {
        if (!into_folder_ || !fs::equivalent(entry, *command_.output, error))
          add_folder(entry, relative / entry.path().filename());
      } else if (type == fs::file_type::regular && is_of_our_kind(entry)) {
        if (command_.in_place && !has_image_extension(entry)) {
          list_.unsure.push_back(entry);
        } else {
          add(entry, relative / entry.path().filename());
        }
      } else {
        ++list_.passed_over;
      }
    }
  }

  [[nodiscard]] bool is_of_our_kind(const fs::path& path) const {
    const std::string name = path.filename();
    const std::optional<std::string> plain_name = decompressed_name(name);
    if (request_.rewrite) {
      const std::string head = head_of(path);
      return is_whole_file(Format::tiff, as_bytes(head)) || is_whole_file(Format::gif, as_bytes(head)) ||
             access(path.c_str(), R_OK) != 0;
    }
    if (!request_.decode) return !plain_name && !(training() && name.ends_with(".dict"));
    return plain_name && (command_.output || result_name(request_, name) != name);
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
    if (command_.in_place) {
      std::error_code ignored;
      task.output = fs::canonical(input, ignored);
      if (!fs::is_regular_file(task.output, ignored) && fs::exists(input, ignored))
        task.refusal = "It is no regular file, so it cannot be replaced.";
    } else if (into_folder_) {
      task.output =
          *command_.output / relative.parent_path() /
          (nameless && is_whole_file(Format::tiff, as_bytes(head_of(input))) ? name : result_name(request_, name));
    } else if (command_.output) {
      task.output = *command_.output;
    } else if (!command_.to_standard_output) {
      task.output = input.parent_path() / result_name(request_, name);
      if (nameless && access(input.c_str(), F_OK) == 0)
        task.refusal = "Its name has no ending such as .Z to take off. Use -o or -c.";
    }
  }

  void check_output(FileTask& task) {
    std::error_code ignored;
    if (task.output.empty() || !task.refusal.empty() || fs::is_other(task.output, ignored)) return;
    struct stat status{};
    if (!command_.in_place && stat(task.output.c_str(), &status) == 0 &&
        inputs_.contains({status.st_dev, status.st_ino})) {
      task.refusal = "Its result would replace " + task.output.string() + ", which is an input. Use -o.";
    } else if (!outputs_.insert(task.output.lexically_normal()).second) {
      task.refusal = "Its result would replace " + task.output.string() + ", which another file gives.";
    } else if (into_folder_) {
      fs::create_directories(task.output.parent_path(), ignored);
    }
  }

  const Command& command_;
  const CodecRequest& request_;
  bool into_folder_ = false;
  FileList list_;
  std::set<Identity> inputs_;
  std::set<fs::path> outputs_;
};

}  // namespace

FileList list_files(const Command& command) {
  return Lister(command).run();
}

}  // namespace lzwd
