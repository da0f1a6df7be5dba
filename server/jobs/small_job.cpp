#include "server/jobs/small_job.hpp"

#include "codec/compressor.hpp"
#include "proto/intake.hpp"

namespace lzwd {
namespace {

// False if the output is too long.
bool run_whole(Coder& coder, ByteView input, Buffer& output) {
  output.prepare(2 * input.size() + 64);
  while (true) {
    const Step step = coder.step(input, true);
    if (output.size() + step.output.size() > max_small_output) return false;
    output.append(step.output);
    if (step.next == Step::Next::done) return true;
  }
}

}  // namespace

std::optional<SmallResult> run_small_job(const Order& order, ByteView body) {
  if (body.size() > max_small_input || !Intake::is_cheap(order, body)) return std::nullopt;
  if (order.encode && (order.encode->best || !target_of(*order.encode).cheap_to_start)) return std::nullopt;

  const auto start = std::chrono::steady_clock::now();
  SmallResult result;
  Buffer plain;
  if (order.decode || !order.boundary.empty()) {
    Intake intake(order);
    if (!run_whole(intake, body, order.encode ? plain : result.bytes)) return std::nullopt;
    result.outcome.decoded = intake.decoded();
    body = plain.view();
  }
  if (order.encode) {
    Compressor compressor(*order.encode);
    if (!run_whole(compressor, body, result.bytes)) return std::nullopt;
    result.outcome.encoded = Side{*order.encode, compressor.report()};
  }
  result.outcome.elapsed = std::chrono::steady_clock::now() - start;
  return result;
}

}  // namespace lzwd
