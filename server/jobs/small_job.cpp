#include "server/jobs/small_job.hpp"

namespace lzwd {
namespace {

// Codec state is outside the budget here, and only as much of it is touched as the small output needs.
constexpr std::size_t max_codec_memory = 48 * MiB;

struct TooLarge {};

}  // namespace

std::optional<SmallResult> run_small_job(const CodecRequest& work, ByteView body, const JobResources& resources,
                                         const std::function<bool(std::size_t bytes)>& may_hold) try {
  if (body.size() > max_small_input) return std::nullopt;
  const auto start = std::chrono::steady_clock::now();
  Plan plan = make_plan(work, body, body.size(), resources.encoder_context());
  if (!plan.cheap || plan.memory > std::clamp(resources.budget.total() / 2, 8 * MiB, max_codec_memory))
    return std::nullopt;
  BodyRun run(std::move(plan), BodyRun::Scope::all_layers, {.find_dictionary = resources.dictionaries.finder()},
              [](std::size_t) { throw TooLarge(); });
  SmallResult result;
  result.bytes.prepare(std::min(2 * body.size() + 64, max_small_output));
  for (Step step{}; step.next != Step::Next::done; result.bytes.append(step.output)) {
    step = run.step(body, true);
    if (run.decoded_bytes() > max_small_output || !may_hold(result.bytes.size() + step.output.size()))
      return std::nullopt;
  }
  result.outcome = run.outcome();
  result.outcome.elapsed = std::chrono::steady_clock::now() - start;
  return result;
} catch (const TooLarge&) {
  return std::nullopt;
}

}  // namespace lzwd
