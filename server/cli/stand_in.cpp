#include "server/cli/stand_in.hpp"

#include <getopt.h>

#include <iostream>

#include "proto/common/text.hpp"
#include "proto/reply/result_name.hpp"
#include "server/cli/files/folder_entries.hpp"
#include "server/cli/files/paths.hpp"
#include "server/cli/listing/folder_walk.hpp"
#include "server/cli/work/run_command.hpp"
#include "server/cli/work/terminal.hpp"
#include "server/system/descriptor.hpp"

namespace lzwd {
namespace {

constexpr const char* stand_in_usage = R"( [-cdfhknqrvV] [-b BITS] [--] [FILE...]
  -b BITS  The widest code, 10 to 16
  -c       Write to standard output, and keep the input
  -d       Decompress
  -f       Replace a result, and compress a file that grows or has other links. With -cd, copy plain files
  -k       Keep the input
  -r       Go into folders
  -v, -q   Print a line for each file, or not
  -h, -V   Print this help, or the version
)";

bool asks_to_replace(const std::string& path) {
  if (isatty(STDIN_FILENO) == 0 || tcgetpgrp(STDIN_FILENO) != getpgrp()) return false;
  say_line(path + " already exists. Do you wish to overwrite it (y or n)? ", "");
  std::string answer;
  std::getline(std::cin, answer);
  return answer.starts_with('y') || answer.starts_with('Y');
}

// Turns the operands into files by ncompress's rules.
class Operands {
 public:
  Operands(const std::string& name, Command& command) : name_(name), command_(command) {}

  void add(const std::string& operand, bool recursive) {
    if (operand.empty()) return refuse(operand, "No such file or directory");
    if (operand == "-") return command_.inputs.push_back(operand);
    const bool lacks_z = command_.request.decode && !operand.ends_with(".Z");
    const bool has_z_twin = lacks_z && access((operand + ".Z").c_str(), F_OK) == 0;
    if (is_folder(operand) && (recursive || !has_z_twin))
      return recursive ? add_folder(operand) : refuse(operand, "is a directory -- ignored");
    // A file that exists is meant as it is named, unless it would be its own result.
    const bool is_file = access(operand.c_str(), F_OK) == 0 && !is_folder(operand);
    const bool is_meant = is_file && (command_.to_descriptor() || decompressed_name(file_name(operand)));
    const bool implies_z = lacks_z && !is_meant && (has_z_twin || !command_.to_descriptor());
    add_file(implies_z ? operand + ".Z" : operand);
  }

  [[nodiscard]] bool any_refused() const { return any_refused_; }

 private:
  void add_folder(const std::string& folder) {
    FileList unread;
    const auto take = [this](const FolderEntry& file) {
      if (file.path.ends_with(".Z") != command_.request.decode.has_value()) return;
      command_.real_folders[file.path] = file.real_folder;
      add_file(file.path);
    };
    FolderWalk{[](const FolderEntry&) { return true; }, take, unread}.walk(folder);
    for (const FileTask& task : unread.tasks) refuse(task.input, task.refusal);
  }

  void add_file(const std::string& path) {
    struct stat status{};
    if (command_.to_descriptor()) return command_.inputs.push_back(path);
    if (lstat(path.c_str(), &status) != 0) return refuse(path, std::generic_category().message(errno));
    if (!S_ISREG(status.st_mode)) return refuse(path, "is not a directory or a regular file -- ignored");
    if (command_.request.encode && path.ends_with(".Z")) return refuse(path, "already has .Z suffix -- no change");
    if (command_.request.encode && command_.remove && !command_.force && status.st_nlink > 1)
      return refuse(path, "has " + std::to_string(status.st_nlink - 1) + " other links -- unchanged");
    command_.inputs.push_back(path);
  }

  void refuse(const std::string& path, const std::string& why) {
    say_line(name_ + ": " + path + ": " + why);
    any_refused_ = true;
  }

  const std::string& name_;
  Command& command_;
  bool any_refused_ = false;
};

struct StandInFlags {
  std::string letters;  // With those that the name implies. -F and -R are there as f and r.
  std::vector<Parameter> query;
  bool verbose = false;

  [[nodiscard]] bool has(char letter) const { return letters.find(letter) != std::string::npos; }
};

// An unknown flag becomes the letter '?'.
StandInFlags read_stand_in_flags(const std::string& name, int argc, char** argv) {
  StandInFlags flags;
  if (name != "compress") flags.letters = name == "zcat" ? "cd" : "d";
  constexpr std::array long_flags{option{"help", no_argument, nullptr, 'h'},
                                  option{"version", no_argument, nullptr, 'V'}, option{}};
  opterr = 0;  // getopt would print an unknown flag as it is.
  while (true) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has started.
    const int flag = getopt_long(argc, argv, "b:cdfFhknqrRvV", long_flags.data(), nullptr);
    if (flag == -1) break;
    if (flag == 'b') {
      const bool is_too_wide = parse_number<unsigned>(optarg).value_or(0) > 16;  // ncompress then takes 16.
      flags.query = {{"max_bits", is_too_wide ? "16" : optarg}};
    }
    if (flag == '?' && optopt == 'b') say_line(name + ": -b needs a number");
    if (flag == '?' && optopt != 'b')
      say_line(name + ": there is no flag " +
               (optopt != 0 ? std::string{'-', static_cast<char>(optopt)} : argv[optind - 1]));
    if (flag == 'v' || flag == 'q') flags.verbose = flag == 'v';
    flags.letters += flag == 'V' ? 'V' : to_lower(static_cast<char>(flag));
  }
  return flags;
}

int print_help_or_version(const std::string& name, const StandInFlags& flags) {
  if (flags.has('?')) {
    std::cerr << "Usage: " << name << stand_in_usage;
    return 1;
  }
  if (flags.has('h')) std::cout << "Usage: " << name << stand_in_usage;
  if (flags.has('V')) std::cout << name << " (lzwd " LZWD_VERSION ")\n";
  return std::cout.flush() ? 0 : 1;
}

}  // namespace

int stand_in(const std::string& name, int argc, char** argv) try {
  const StandInFlags flags = read_stand_in_flags(name, argc, argv);
  if (flags.has('?') || flags.has('h') || flags.has('V')) return print_help_or_version(name, flags);
  std::vector<std::string> operands(argv + optind, argv + argc);
  if (operands.empty()) operands = {"-"};

  Command command;
  command.request =
      flags.has('d') ? parse_request(Operation::decompress, {}) : parse_request(Operation::compress, flags.query);
  command.is_stand_in = true;
  command.allows_terminal = true;
  command.quiet = true;
  command.verbose = flags.verbose;
  command.force = flags.has('f');
  const bool copies_named_files = flags.has('c') && operands != std::vector<std::string>{"-"};
  command.must_shrink = !flags.has('d') && !command.force && !copies_named_files;
  command.only_detected = flags.has('d');
  command.confirms_replacing = asks_to_replace;
  if (flags.has('c') || operands == std::vector<std::string>{"-"}) command.descriptor = STDOUT_FILENO;
  if (!command.to_descriptor() && std::ranges::count(operands, "-") != 0)
    throw UsageError("standard input (-) can be one of several inputs only with -c");
  command.remove = !flags.has('k') && !command.to_descriptor();

  Operands files(name, command);
  for (const std::string& operand : operands) files.add(operand, flags.has('r'));
  if (command.inputs.empty() && !files.any_refused()) throw std::runtime_error("there is no file to work on");
  if (command.inputs.empty()) return 1;
  command.fails_anyway = files.any_refused();
  run_command(command);
} catch (const std::exception& error) {
  say_line(name + ": " + in_stand_in_words(in_command_words(message_of(error))));
  return 1;
}

}  // namespace lzwd
