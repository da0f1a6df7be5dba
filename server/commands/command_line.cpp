#include "server/commands/command_line.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "proto/common/text.hpp"
#include "server/config/cgroup.hpp"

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
         "  tar c . | lzwd compress --format gzip > all.tgz"},
    Help{Operation::decompress, "Decompresses each file to a new one beside it. The format is detected.",
         "  lzwd decompress notes.txt.Z              writes notes.txt\n"
         "  lzwd decompress -r archive -o unpacked   a folder, into another\n"
         "  lzwd decompress --recover -c cut.gz      all that can be had of a damaged file"},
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

using Meaning = std::pair<std::string_view, const char*>;
constexpr std::array meanings{
    Meaning{"format", "z, tiff, pdf, gif, lz4, gzip, zlib or zstd"},
    Meaning{"from", "The format to read, if it cannot be detected"},
    Meaning{"level", "default, best, or a number for Deflate and zstd"},
    Meaning{"size", "The size that the decompressed data must have"},
    Meaning{"crc32", "The CRC-32 that it must have, in hex"},
    Meaning{"recover", "Write all that decodes before a fault"},
    Meaning{"dictionary", "Use NAME.dict of --dictionary-dir, and so zstd"},
    Meaning{"dictionary_size", "The most bytes that it may have [65536]"},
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

void check_destination(const Command& command) {
  const bool has_files = std::ranges::count(command.inputs, "-") == 0;
  if (!has_files && command.inputs.size() > 1) throw UsageError("standard input (-) cannot be one of several inputs");
  if (command.in_place && !has_files) throw UsageError("--in-place needs files");
  if (command.request.rewrite && has_files && !command.in_place && !command.output && !command.to_standard_output) {
    throw UsageError("recompress needs -o, -c or --in-place");
  }
}

}  // namespace

unsigned Command::worker_count() const {
  if (workers != 0) return workers;
  static const unsigned cpus = usable_cpus();
  return cpus;
}

std::optional<Operation> command_named(std::string_view name) {
  for (const Help& help : helps) {
    if (name_of(help.operation) == name) return help.operation;
  }
  return std::nullopt;
}

std::optional<Command> read_command(Operation operation, int argc, const char* const* argv) try {
  const Help& help = *std::ranges::find(helps, operation, &Help::operation);
  CLI::App app(std::string(help.summary) + " With no file, it reads standard input.",
               "lzwd " + std::string(name_of(operation)));
  app.footer("Examples:\n" + std::string(help.examples) +
             "\n\nThe exit status is 0, 1 if any file failed, or 2 for a wrong call.");
  app.get_formatter()->column_width(28);

  Command command;
  std::vector<std::string> inputs;
  std::string output;
  app.add_option("FILE", inputs, "Files, or with -r folders")->type_name("");
  CLI::Option* const to_path =
      app.add_option("-o,--output", output, "Write to this file, or into this folder")->type_name("PATH");
  CLI::Option* const to_pipe =
      app.add_flag("-c,--stdout", command.to_standard_output, "Write to standard output")->excludes(to_path);
  app.add_flag("-r,--recursive", command.recursive, "Go into folders, and follow no links there");
  app.add_flag("-f,--force", command.force, "Replace a result that exists, or write to a terminal");
  app.add_flag("-k,--keep")->description("Keep the input, as is always done");
  app.add_flag("-q,--quiet", command.quiet, "Show no progress or summary");
  app.add_flag("--json", command.json, "Print one line of metadata for each file");
  if (operation == Operation::recompress) {
    app.add_flag("--in-place", command.in_place, "Replace each file, if its checked result is smaller")
        ->excludes(to_path, to_pipe);
  }
  if (operation == Operation::train)
    app.add_flag("--lines", command.lines, "Take one sample a line from several files too");
  if (operation < Operation::recompress) {
    app.add_option("--dictionary-dir", command.dictionary_dir, "Holds zstd dictionaries as NAME.dict")
        ->envname("LZWD_DICTIONARY_DIR")
        ->type_name("FOLDER");
  }
  app.add_option("--workers", command.workers, "Threads [the usable CPUs]")
      ->envname("LZWD_WORKERS")
      ->type_name("N")
      ->check(CLI::Range(1, 4096).description(""));

  std::vector<Parameter> query;
  for (const std::string_view option : option_names(operation)) {
    const auto store = [&query, option](const std::string& value) { query.push_back({std::string(option), value}); };
    if (option == "recover") {
      app.add_flag_callback(flag_for(option), [store] { store("true"); }, meaning_of(option));
    } else if (option != "response") {
      app.add_option_function<std::string>(flag_for(option), store, meaning_of(option))->type_name("VALUE");
    }
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& answered) {
    app.exit(answered);
    return std::nullopt;
  }
  command.request = parse_request(operation, query);
  command.request.mode = ResponseMode::stream;
  if (inputs.empty()) inputs.emplace_back("-");
  command.inputs.assign(inputs.begin(), inputs.end());
  if (output == "-" || (to_path->empty() && inputs[0] == "-")) command.to_standard_output = true;
  if (!to_path->empty() && !command.to_standard_output) command.output = output;
  check_destination(command);
  return command;
} catch (const std::exception& error) {
  throw UsageError(in_command_words(message_of(error)));
}

std::string in_command_words(const Message& message) {
  return message.worded([](const Term& term) -> std::string {
    if (term.kind == Term::Kind::service_text) return {};
    if (term.kind == Term::Kind::operation) return "lzwd " + term.name;
    if (term.name == "spool_dir") return "TMPDIR";
    return flag_for(term.name) + (term.value.empty() || term.value == "true" ? "" : " " + term.value);
  });
}

}  // namespace lzwd
