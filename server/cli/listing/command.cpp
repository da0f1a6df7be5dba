#include "server/cli/listing/command.hpp"

#include "proto/common/text.hpp"
#include "server/system/cgroup.hpp"

namespace lzwd {

unsigned Command::worker_count() const {
  if (workers != 0) return workers;
  static const unsigned cpus = usable_cpus();
  return cpus;
}

unsigned Command::callers_for(std::size_t files) const {
  return files < 2 ? 1 : static_cast<unsigned>(std::min<std::size_t>(worker_count(), files));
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
