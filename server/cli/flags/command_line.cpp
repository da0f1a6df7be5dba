#include "server/cli/flags/command_line.hpp"

#include <unistd.h>

#include "proto/common/text.hpp"
#include "proto/reply/metadata.hpp"
#include "proto/reply/result_name.hpp"
#include "server/cli/files/folder_entries.hpp"
#include "server/cli/files/paths.hpp"
#include "server/cli/flags/flags.hpp"
#include "server/config/units.hpp"

namespace lzwd {
namespace {

struct Help {
  Operation operation;
  const char* summary;
  const char* examples;
};

constexpr std::array helps{
    Help{Operation::compress, "Compresses each file to a new one beside it.",
         "  lzwd compress notes.txt                  writes notes.txt.Z\n"
         "  lzwd compress -r --format zstd logs      every file in a folder\n"
         "  lzwd compress -19 --rm big.log -o big.zst\n"
         "  tar -I 'lzwd compress' -cf all.tar.Z ."},
    Help{Operation::decompress, "Decompresses each file to a new one beside it. The format is detected.",
         "  lzwd decompress notes.txt.Z              writes notes.txt\n"
         "  lzwd decompress -r archive -o unpacked   a folder, into another\n"
         "  lzwd decompress -tr archive              check every file, and write nothing\n"
         "  lzwd decompress --recover -c bad.gz      what is left of a damaged file"},
    Help{Operation::convert, "Decompresses each file and compresses it again in another format.",
         "  lzwd convert --format zstd old.Z         writes old.zst\n"
         "  lzwd convert --format gzip -r archive"},
    Help{Operation::recompress, "Compresses the images of TIFF and GIF files again, and keeps all else.",
         "  lzwd recompress scan.tif -o smaller.tif\n"
         "  lzwd recompress --in-place --compression smallest -r scans\n"
         "  lzwd recompress --level best --in-place animation.gif"},
    Help{Operation::train,
         "Makes a zstd dictionary from the lines of one file, or from several files with one sample each.",
         "  lzwd train events.jsonl                  writes events.dict\n"
         "  lzwd train -r messages -o dictionaries/events.dict\n"
         "  lzwd compress --dictionary-dir dictionaries --dictionary events message.json"},
};

constexpr std::array meanings{
    Meaning{"format", "z, tiff, pdf, gif, lz4, gzip, zlib or zstd"},
    Meaning{"from", "The format to read, if it cannot be detected"},
    Meaning{"level", "default, best, or a number for gzip, zlib and zstd. -1 to -22 are short for it"},
    Meaning{"size", "The size that the decompressed data must have, such as 1000 or 110K"},
    Meaning{"crc32", "The CRC-32 that it must have, in hex"},
    Meaning{"recover", "Write all that decodes before a fault"},
    Meaning{"verify", "Also judge the content of a .Z file, as lzwd verify does"},
    Meaning{"max_output", "Fail for a file whose result would be larger, such as 1G"},
    Meaning{"dictionary", "Use NAME.dict of --dictionary-dir, and so zstd"},
    Meaning{"dictionary_size", "The largest that it may be [64K]"},
    Meaning{"compression", "For TIFF: lzw (the default), deflate, zstd, none or smallest"},
    Meaning{"predictor", "For TIFF: auto (the default), portable, keep, 1, 2 or 3"},
};

std::string meaning_of(std::string_view option) {
  if (const auto* const found = std::ranges::find(meanings, option, &Meaning::first); found != meanings.end())
    return found->second;
  for (const FormatInfo& format : all_formats()) {
    if (const OptionSpec* const spec = format.option(option))
      return "For " + std::string(format.name) + ". " + std::string(spec->meaning);
  }
  return {};
}

const Help* help_named(std::string_view name) {
  const auto* const found = std::ranges::find(helps, name, [](const Help& help) { return name_of(help.operation); });
  return found == helps.end() ? nullptr : found;
}

bool takes_d_flag(Operation operation) {
  return operation == Operation::compress || operation == Operation::decompress;
}

// In a word of short flags, what follows -o is a path, and no longer a flag.
bool means_decompress(const std::string& word) {
  if (!is_short_flags(word)) return word == "--decompress";
  const std::string flags = word.substr(0, word.find('o'));
  return flags.find('d') != std::string::npos;
}

// The descriptor that `path` leads to through any links, as /dev/stdout leads to 1. Or else -1.
int descriptor_at(std::filesystem::path path) {
  const std::filesystem::path own = "/proc/" + std::to_string(getpid()) + "/fd";
  std::error_code error;
  for (int links = 0; links < 40 && !error; ++links) {
    const std::filesystem::path folder = canonical(absolute(path, error).parent_path(), error);
    if (folder == own) return parse_number<int>(path.filename().native()).value_or(-1);
    path = folder / read_symlink(path, error);
  }
  return -1;
}

void choose_destination(Command& command, bool to_standard_output) {
  const bool has_files = std::ranges::count(command.inputs, "-") == 0;
  if (!has_files && command.inputs.size() > 1) throw UsageError("standard input (-) cannot be one of several inputs");
  if (command.in_place && !has_files) throw UsageError("--in-place needs files");
  if (command.test) {
    command.output.reset();
  } else if (to_standard_output || command.output == "-" || (!command.output && !has_files)) {
    command.descriptor = STDOUT_FILENO;
  } else if (command.output) {
    command.descriptor = descriptor_at(*command.output);
  }
  if (command.to_descriptor()) command.output.reset();
  if (command.request.rewrite && command.writes_beside_input())
    throw UsageError("recompress needs -o, -c or --in-place");
}

// Those that users of compress and gzip type by habit.
void add_familiar_flags(CLI::App& app, std::vector<Parameter>& query, bool& fast) {
  app.add_flag_callback("--best", [&query] { query.push_back({"level", "best"}); }, "The same as --level best");
  app.add_flag("--fast", fast, "Level 1, for a format with numbered levels")->excludes("--best");
  app.add_flag("-n,--no-name")->description("Does nothing, since lzwd never stores a name or time");
}

void add_file_flags(CLI::App& app, Operation operation, Command& command, bool& to_standard_output) {
  CLI::Option* const to_path = app.add_option_function<std::string>(
                                      "-o,--output", [&command](const std::string& path) { command.output = path; },
                                      "Write to this file, or into this folder. Folders are created")
                                   ->type_name("PATH");
  CLI::Option* const to_pipe =
      app.add_flag("-c,--stdout", to_standard_output, "Write to standard output")->excludes(to_path);
  app.add_flag("-t,--test", command.test, "Do the work and report it, but write nothing");
  app.add_flag("-r,--recursive", command.recursive, "Go into folders, and follow no links there");
  CLI::Option* const force =
      app.add_flag("-f,--force", command.force, "Replace a result that exists, or write to a terminal");
  app.add_flag("--skip-existing", command.skip_existing, "Skip an input whose result exists")->excludes(force);
  CLI::Option* const keep = app.add_flag("-k,--keep")->description("Keep the input, which is the default");
  if (operation != Operation::train) {
    app.add_flag("--rm", command.remove, "Remove the input once its result is verified and synced")->excludes(keep);
    add_accept_flag(app, command);
  }
  app.add_flag("-q,--quiet", command.quiet, "Show no progress or summary");
  app.add_flag("-v,--verbose", command.verbose, "Print a line for each file, also for those that are skipped");
  app.add_flag("--json", command.json, "Print one line of metadata for each file");
  if (operation == Operation::recompress) {
    app.add_flag("--in-place", command.in_place, "Replace each file that shrinks and raises no warning")
        ->excludes(to_path, to_pipe, app.get_option("--rm"));
  }
  if (operation == Operation::train)
    app.add_flag("--lines", command.lines, "Take one sample a line from several files too");
  add_resource_flags(app, command, works_on_streams(operation));
}

// The route's options become flags. compress and decompress each take the other's too, unlisted, because tar adds -d to
// the flags that it compresses with.
void add_route_options(CLI::App& app, Operation operation, std::vector<Parameter>& query) {
  const std::vector<std::string_view> own = option_names(operation);
  for (const std::string_view option : takes_d_flag(operation) ? option_names(Operation::convert) : own) {
    const auto store = [&query, option](const std::string& value) {
      const bool is_size = option == "size" || option == "max_output" || option == "dictionary_size" ||
                           option == "window" || option == "lookahead";
      const auto bytes =
          is_size && value.find_first_not_of("0123456789.") != std::string::npos ? parse_size(value) : std::nullopt;
      query.push_back({std::string(option), bytes ? std::to_string(*bytes) : value});
    };
    if (option == "response") continue;
    const std::string names = (option == "max_bits" ? "-b," : "") + flag_for(option);
    const bool takes_no_value = option == "recover" || option == "verify";
    CLI::Option* const flag = takes_no_value ? app.add_flag_callback(names, [store] { store("true"); })
                                             : app.add_option_function<std::string>(names, store)->type_name("VALUE");
    flag->description(meaning_of(option))->take_last();
    if (std::ranges::count(own, option) == 0) flag->group("");
  }
}

// With no --format, the extension of a result's name chooses it.
void add_format_of_output(const Command& command, std::vector<Parameter>& query) {
  const auto has = [&query](std::string_view name) { return std::ranges::count(query, name, &Parameter::name) != 0; };
  if (!command.output || has("format") || command.inputs.size() > 1 || is_folder(*command.output) ||
      is_folder(command.inputs[0]))
    return;
  if (const std::optional<Format> format = format_of_name(file_name(*command.output)))
    query.push_back({"format", std::string(info_of(*format).name)});
}

}  // namespace

std::optional<Operation> command_in(std::span<const std::string> arguments) {
  if (const Help* const help = arguments.empty() ? nullptr : help_named(arguments[0])) return help->operation;
  return std::ranges::any_of(arguments, means_decompress) ? std::optional(Operation::decompress) : std::nullopt;
}

std::optional<Command> read_command(Operation operation, std::span<const std::string> arguments) try {
  const Help& help = *help_named(name_of(operation));
  const std::string name = "lzwd " + std::string(name_of(operation));
  CLI::App app(std::string(help.summary) + " With no file, it reads standard input.", name);
  name_operands(app, "FILE|FOLDER...");
  app.footer("Examples:\n" + std::string(help.examples) +
             "\n\nThe exit status is 0, 1 if any file failed, or 2 for a wrong call.");
  app.set_version_flag("-V,--version", "lzwd " LZWD_VERSION);

  Command command;
  bool to_standard_output = false;
  bool decompress = false;
  std::vector<Parameter> query;
  if (takes_d_flag(operation))
    app.add_flag("-d,--decompress", decompress, "Decompress, and ignore the flags for compressing");
  add_file_flags(app, operation, command, to_standard_output);
  add_route_options(app, operation, query);
  bool fast = false;
  if (operation != Operation::train) add_familiar_flags(app, query, fast);
  const bool begins_with_name = help_named(arguments[0]) != nullptr;
  const bool has_work = parse_flags(app, arguments.subspan(begins_with_name ? 1 : 0), command.inputs);
  if (!has_work) return std::nullopt;
  if (command.inputs.empty()) command.inputs.emplace_back("-");
  if (decompress || operation == Operation::decompress)
    std::erase_if(query, [](const Parameter& given) { return given.name == "level" && given.value == "best"; });
  if (decompress) {
    operation = Operation::decompress;
    std::erase_if(query, [](const Parameter& given) {
      return std::ranges::count(option_names(Operation::decompress), given.name) == 0;
    });
  }
  if (operation == Operation::compress || operation == Operation::convert) add_format_of_output(command, query);
  command.request = parse_request(operation, query);
  if (std::optional<Options>& encode = command.request.encode;
      fast && encode && target_of(*encode).option("level") != nullptr)
    encode->level = encode->level.value_or(1);
  if (command.remove && command.request.decode) command.request.decode->verify = true;
  command.request.always_lines = command.lines;
  command.request.avoids_misreading = command.in_place && !command.accepts(Warning::reader_support);
  choose_destination(command, to_standard_output);
  return command;
} catch (const std::exception& error) {
  throw UsageError(in_command_words(message_of(error)));
}

}  // namespace lzwd
