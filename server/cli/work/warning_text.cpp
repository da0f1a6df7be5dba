#include "server/cli/work/warning_text.hpp"

#include "server/cli/listing/command.hpp"

namespace lzwd {

namespace {

std::string why_cut(const Outcome& outcome) {
  const std::string_view of_content = outcome.decoded ? outcome.decoded->report.details.why_cut : "";
  return std::string(of_content.empty() ? "it does not end as a whole stream does" : of_content);
}

}  // namespace

std::string warning_text(Warning warning, const Outcome& outcome) {
  switch (warning) {
    case Warning::trailing_data:
      return "Other bytes follow the compressed data, and were left out.";
    case Warning::zero_padding:
      return "It ends in zeros that may be padding, and they are in the result. --size leaves them out.";
    case Warning::maybe_cut:
      return "It may be truncated: " + why_cut(outcome) + ".";
    case Warning::maybe_damaged:
      return "It holds a run of zeros that its writer would not have made, as a lost disk sector leaves.";
    case Warning::still_compressed:
      return "What it holds is itself compressed.";
    case Warning::whole_file:
      return "It was taken as plain bytes. lzwd recompress makes a smaller file of the same kind.";
    case Warning::incomplete:
      return "The result is incomplete. " + in_command_words(outcome.fault->message);
    case Warning::larger:
      return "The result is larger than the input. --compression smallest never is.";
    case Warning::not_recompressed:
      return "The image of directory " + std::to_string(outcome.file->copied_directory) + " was copied, because " +
             outcome.file->why_copied + ".";
    case Warning::irregular_file:
      return "It breaks the rules of its format in a way that readers accept, and was read as they read it.";
    case Warning::reader_support:
      return in_command_words(outcome.file->misreading);
    case Warning::not_lines:
      return "It was split at line ends, but looks binary, or like one document. Give each sample a file of its own.";
    case Warning::unknown_content:
      break;
  }
  return "It holds " + outcome.file->unknown +
         ", which lzwd keeps but does not understand, so the software that "
         "wrote it may not read the result. lzwd compress gives every byte back.";
}

std::string warning_line(Warning warning, const Outcome& outcome) {
  return "warning (" + std::string(code_of(warning)) + "): " + warning_text(warning, outcome);
}

}  // namespace lzwd
