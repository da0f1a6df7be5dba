#include "server/service/jobs/small_job.hpp"

#include "proto/body/base64.hpp"
#include "proto/body/body_run.hpp"

namespace lzwd {

struct NotSmall {};

std::optional<SmallResult> run_small_job(Plan plan, ByteView body, DictionaryFolder& dictionaries,
                                         const std::function<bool(std::size_t bytes)>& may_hold) try {
  const auto start = std::chrono::steady_clock::now();
  const auto find_dictionary = [&dictionaries](std::uint32_t id) {
    if (SharedDictionary known = dictionaries.known_by_id(id)) return known;
    throw NotSmall();  // A worker can look in the folder.
  };
  BodyRun run(std::move(plan), {.find_dictionary = find_dictionary}, [](std::size_t) { throw NotSmall(); });
  SmallResult result;
  result.bytes.prepare(std::min(2 * body.size() + 64, max_small_output));
  for (Step step{}; step.next != Step::Next::done;) {
    step = run.step(body, true);
    if (run.decoded_bytes() > max_small_output) return std::nullopt;
    const bool has_room = may_hold(result.bytes.size() + step.output.size());
    if (!has_room) return std::nullopt;
    result.bytes.append(step.output);
  }
  if (run.request().mode == ResponseMode::json) result.bytes = in_base64(result.bytes.view());
  result.outcome = run.outcome();
  result.outcome.elapsed = std::chrono::steady_clock::now() - start;
  return result;
} catch (const NotSmall&) {
  return std::nullopt;
}

}  // namespace lzwd
