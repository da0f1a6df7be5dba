#include "server/cli/listing/command.hpp"

#include "proto/common/text.hpp"
#include "server/system/cgroup.hpp"

namespace lzwd {

unsigned Command::worker_count() const {
  if (workers != 0) return workers;
  static const unsigned cpus = usable_cpus();
  return cpus;
}

std::string in_command_words(const Message& message) {
  return message.worded([](const Term& term) -> std::string {
    if (term.kind == Term::Kind::service_text) return {};
    if (term.kind == Term::Kind::operation) return "lzwd " + term.name;
    if (term.name == "spool_dir") return "TMPDIR";
    return flag_for(term.name) + (term.value.empty() || term.value == "true" ? "" : " " + term.value);
  });
}

std::string in_stand_in_words(std::string_view text) {
  std::string kept;
  while (!text.empty()) {
    const std::size_t stop = text.find(". ");
    const std::string_view sentence = text.substr(0, stop == std::string_view::npos ? stop : stop + 2);
    text.remove_prefix(sentence.size());
    const bool advises_flag =
        sentence.find("--") != std::string_view::npos || sentence.find(" -o") != std::string_view::npos;
    if (kept.empty() || !advises_flag) kept += sentence;
  }
  constexpr std::string_view long_flag = "--max-bits";
  if (const std::size_t at = kept.find(long_flag); at != std::string::npos) kept.replace(at, long_flag.size(), "-b");
  return std::string(trimmed(kept));
}

}  // namespace lzwd
