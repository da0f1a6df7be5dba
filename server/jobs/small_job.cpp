#include "server/jobs/small_job.hpp"

namespace lzwd {

std::optional<SmallResult> run_small_job(const CodecRequest& work, ByteView body) {
  if (body.size() > max_small_input) return std::nullopt;
  const auto start = std::chrono::steady_clock::now();
  BodyPath path(work, body, body.size());  // Not const: its layers note what they find.
  if (!path.is_cheap()) return std::nullopt;
  Pipeline pipeline(path.layers());
  SmallResult result;
  result.bytes.prepare(2 * body.size() + 64);
  for (Step step{}; step.next != Step::Next::done; result.bytes.append(step.output)) {
    step = pipeline.step(body, true);
    if (path.decoded_bytes() > max_small_output) return std::nullopt;
  }
  result.outcome = path.outcome();
  result.outcome.elapsed = std::chrono::steady_clock::now() - start;
  return result;
}

}  // namespace lzwd
