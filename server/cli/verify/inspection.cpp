#include "server/cli/verify/inspection.hpp"

#include "codec/core/stats.hpp"
#include "codec/files/whole_file.hpp"
#include "codec/stream/detect.hpp"
#include "proto/common/text.hpp"
#include "proto/reply/result_name.hpp"
#include "server/cli/files/paths.hpp"
#include "server/cli/listing/folder_walk.hpp"
#include "server/cli/work/warning_text.hpp"

namespace lzwd {
namespace {

constexpr std::array doubtful_warnings{Warning::trailing_data,  Warning::zero_padding,  Warning::maybe_cut,
                                       Warning::irregular_file, Warning::maybe_damaged, Warning::incomplete};

bool is_named_as_image(const std::string& path) {
  const std::string_view extension = std::string_view(path).substr(std::min(path.rfind('.'), path.size()));
  return std::ranges::any_of(std::array{".tif", ".tiff", ".gif"},
                             [&](const char* each) { return same_ignoring_case(extension, each); });
}

// Plain files often end in _Z too.
bool is_named_as_stream(const std::string& path) {
  return format_of_name(file_name(path)) && !path.ends_with("_Z");
}

InputFile open_unwatched(const std::string& path) {
  static std::atomic<std::uint64_t> no_progress_bar = 0;
  return {Location(path), no_progress_bar};
}

}  // namespace

bool Inspection::is_worth_checking(const std::string& path) {
  if (is_named_as_stream(path) || is_named_as_image(path) || path.ends_with(".lzw")) return true;
  const std::optional<std::string> head = head_of(path);
  return !head || begins_image(as_bytes(*head)) || looks_compressed(as_bytes(*head));
}

Inspection::Inspection(std::string file_path, const Command& command, FileRunner& runner) : path(std::move(file_path)) {
  try {
    InputFile input = open_unwatched(path);
    if (S_ISDIR(input.status().st_mode)) throw std::runtime_error("It is a folder. Use -r to go into it.");
    std::array<std::uint8_t, detection_bytes> start{};
    const std::span head =
        std::span(start).first(input.is_regular() ? std::min<std::uint64_t>(input.size(), start.size()) : 0);
    input.read(0, head);
    const bool is_stream = looks_compressed(head) && detect(head) != nullptr;
    if (begins_image(head) || (!is_stream && is_named_as_image(path))) {
      check_image(command, runner, input);
    } else if (is_stream || is_named_as_stream(path) || !S_ISREG(input.status().st_mode)) {
      check_stream(command, runner, input);
    } else {
      unchecked = "It is not in a format that lzwd can detect and read.";
    }
  } catch (const std::exception& failure) {
    const Problem problem = Problem::from(failure);
    if (problem.code() == Problem::unsupported_file.code) {
      unchecked = in_command_words(problem.message);
    } else {
      doubts.push_back(in_command_words(problem.message));
    }
  }
}

void Inspection::check_stream(const Command& command, FileRunner& runner, InputFile& input) {
  OutputFile nowhere;
  const Outcome outcome = runner.transform(input, nowhere);
  const StreamReport& report = outcome.file ? outcome.file->samples : outcome.decoded->report;
  note_warnings(command, outcome);
  lacks_proof = report.details.lacks_proof;
  decoded_ = report.stats;
  is_checked = true;
}

void Inspection::check_image(const Command& command, FileRunner& runner, InputFile& input) {
  const Outcome outcome{.file = runner.decode_images(input)};
  const FileReport& report = *outcome.file;
  note_warnings(command, outcome);
  decoded_ = report.samples.stats;
  if (command.against) image_ = fingerprint(input, report.container);
  const std::uint64_t undecoded = report.container == "tiff" ? report.images_copied : 0;
  is_checked = undecoded < report.images;
  if (undecoded == 0) return;
  unchecked = std::to_string(undecoded) + " of its " + std::to_string(report.images) +
              " images cannot be decoded, because " + report.why_copied + ".";
}

bool Inspection::is_doubt(Warning warning, const Command& command) {
  return std::ranges::count(doubtful_warnings, warning) != 0 && !command.accepts(warning);
}

void Inspection::note_warnings(const Command& command, const Outcome& outcome) {
  for (const Warning warning : warnings_of(outcome)) {
    if (is_doubt(warning, command)) doubts.push_back(warning_line(warning, outcome));
  }
}

const Stats& Inspection::own_bytes() {
  if (own_bytes_) return *own_bytes_;
  Stats stats;
  InputFile input = open_unwatched(path);
  for (Buffer chunk; !input.has_ended(); chunk.clear()) {
    input.read_some(chunk, chunk_bytes);
    count_original(stats, chunk.view());
  }
  return own_bytes_.emplace(stats);
}

std::string Inspection::difference_from(Inspection& old) {
  if (image_ && old.image_) {
    if (!same_content(decoded_, old.decoded_)) return "Its samples differ from those of " + old.path + ".";
    return image_->holds_all_of(*old.image_)
               ? ""
               : "Its tags, copied images or other bytes differ from those of " + old.path + ".";
  }
  const bool is_stream = decoded_ && !image_;
  const bool old_is_stream = old.decoded_ && !old.image_;
  const bool is_same = (is_stream && old_is_stream && same_content(decoded_, old.decoded_)) ||
                       (is_stream && same_content(decoded_, old.own_bytes())) ||
                       (old_is_stream && same_content(own_bytes(), old.decoded_)) ||
                       same_content(own_bytes(), old.own_bytes());
  return is_same ? "" : "It does not hold what " + old.path + " does.";
}

std::string Inspection::difference_from(const RunLine& line) {
  if (!line.problem.empty()) return "The run failed on it: " + line.problem;
  if (!line.is_image) {
    const bool is_same = (!image_ && same_content(decoded_, line.content)) || same_content(own_bytes(), line.content);
    return is_same ? "" : "Its size or checksum differs from that of its line.";
  }
  if (!image_ || !same_content(decoded_, line.content)) return "Its samples differ from those of its line.";
  if (!line.digest) unchecked = "Its line has no digest, so only its samples were compared.";
  return line.digest.value_or(image_->digest()) == image_->digest()
             ? ""
             : "Its tags, copied images or other bytes differ from those of its line.";
}

}  // namespace lzwd
